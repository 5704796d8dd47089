"""rp2040py's processor and the compiled one in tools/ keep the same time, and take interrupts on time."""

import pytest

pytest.importorskip("rp2040py")

from surefoot_host._simulation.twin import rp2040
from surefoot_host._simulation.twin.emulator import Emulator

EVERY_9_MS = """
import array, gc, machine, rp2, time
@rp2.asm_pio()
def metronome():
    irq(rel(0)) [17]
times, count = array.array("i", range(64)), 0
bus, adc, reading = machine.I2C(0), machine.ADC(26), bytearray(6)
def handler(_):
    global count
    times[count] = time.ticks_us()
    bus.readfrom_mem_into(0x68, 0, reading)
    adc.read_u16()
    count += 1
ballast = [[n] for n in range(2000)]
state_machine = rp2.StateMachine(0, metronome, freq=2000)
state_machine.irq(handler, hard=True)
state_machine.active(1)
for _ in range({times}):
    {away}
state_machine.active(0)
print(*reading, *(times[n] - times[n - 1] for n in range(1, count)))
"""
SUMS = """
import math, time
began = time.ticks_us()
print(sum(math.sin(n) * n // 3 for n in range(-50, 50)), 7**90 % 1000003, sorted(str(3**70)))
print(time.ticks_us() - began)
"""


def compiled_processor():
    pytest.importorskip("numba")
    from tools.emulator.processor import CompiledProcessor

    return CompiledProcessor


def pico_with(processor, firmware, monkeypatch):
    monkeypatch.setattr(rp2040.Rp2040, "make_processor", processor)
    return Emulator(firmware)


@pytest.mark.parametrize("compiled", [False, True], ids=["stock", "compiled"])
@pytest.mark.parametrize(
    ("away", "times"), [("time.sleep_us(40_000)", 1), ("time.sleep_ms(40)", 1), ("gc.collect()", 8)]
)
def test_a_hard_interrupt_that_reads_chips_is_punctual(pico_firmware, monkeypatch, compiled, away, times):
    pico = pico_with(compiled_processor() if compiled else rp2040._StockProcessor, pico_firmware, monkeypatch)
    bus = pico.mcu.i2c[0]
    byte_read = pico.clock.create_alarm(lambda: bus.complete_read(42))
    bus.on_connect = lambda address, mode: bus.complete_connect(True)
    bus.on_write_byte = lambda value: bus.complete_write(True)
    bus.on_read_byte = lambda acknowledged: byte_read.schedule(22_500)
    said = list(map(int, pico.execute(EVERY_9_MS.format(away=away, times=times)).split()))
    assert said[:6] == [42] * 6
    assert len(said[6:]) >= 4
    assert all(abs(interval_us - 9000) <= 10 for interval_us in said[6:])


def test_both_give_the_same_sums_in_the_same_time(pico_firmware, monkeypatch):
    *stock, stock_us = pico_with(rp2040._StockProcessor, pico_firmware, monkeypatch).execute(SUMS).split()
    *fast, fast_us = pico_with(compiled_processor(), pico_firmware, monkeypatch).execute(SUMS).split()
    assert fast == stock
    assert abs(int(fast_us) - int(stock_us)) <= 1


def test_a_loop_that_counts_while_it_watches_the_timer_is_not_skipped(pico_firmware, monkeypatch):
    counting = """
@micropython.viper
def count() -> int:
    timer, laps = ptr32(0x40054028), 0
    end = timer[0] + 2000
    while timer[0] < end:
        laps += 1
    return laps
print(count())
"""
    laps = int(pico_with(compiled_processor(), pico_firmware, monkeypatch).execute(counting))
    assert laps > 2000 * 125 / 50  # a lap is a few instructions
