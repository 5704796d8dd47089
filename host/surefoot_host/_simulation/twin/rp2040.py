"""rp2040py's RP2040, run by its own clock from the calling thread, and mended where a real one differs."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, Protocol

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath

try:
    from rp2040py.device.bootrom import BOOTROM_B1
    from rp2040py.device.load_flash import load_uf2
    from rp2040py.memory_map import FLASH_START_ADDRESS
    from rp2040py.peripherals import reset, ssi, usb
    from rp2040py.simulator import Simulator
    from rp2040py.usb.cdc import USBCDC
    from rp2040py.utils.fifo import FIFO
    from rp2040py.utils.logging import ConsoleLogger, LogLevel
except ImportError as error:
    raise SurefootError("The emulated Pico needs an extra: pip install 'surefoot[emulator]'.") from error

usb.SIE_WRITECLEAR_MASK |= usb.SIE_SUSPENDED  # or its interrupt would never end

_UF2_MAGIC = b"UF2\n"
_RP2040_FAMILY = (0xE48BFF56).to_bytes(4, "little")
_CYCLE_NS = 8
_SPIN_NS, _SPINS, _JUMP_CYCLES = 400, 4, 1000
_NEVER = 1 << 62
_JOIN_RX, _JOIN_TX = 2, 1  # the top bits of a state machine's SHIFTCTRL
# Typical times of a Pico's flash chip, the W25Q16JV.
_FLASH_BUSY_US = {ssi.CMD_PAGE_PROGRAM: 400, ssi.CMD_SECTOR_ERASE: 45_000, ssi.CMD_BLOCK_ERASE: 150_000}


def is_circuitpython(firmware: StrPath) -> bool:
    blocks = Path(firmware).read_bytes()
    return b"Adafruit CircuitPython" in b"".join(
        blocks[at + 32 : at + 288] for at in range(0, len(blocks), 512)
    )


class Processor(Protocol):
    def run_until(self, end_cycle: int) -> None: ...

    def notice_pio(self) -> None:
        """A state machine may have got work."""


class _StockProcessor:
    """rp2040py's own. It steps PIO once for each jump of its clock, so an alarm ends a sleep at each step."""

    def __init__(self, pico: "Rp2040") -> None:
        self._pico = pico
        self._pause = pico.clock.create_alarm(pico.simulator.stop)
        self._pio_due = pico.clock.create_alarm(self.notice_pio)
        self._pio_stepped = pico.clock.create_alarm(self._await_pio)
        self._skip_waiting()

    def run_until(self, end_cycle: int) -> None:
        pico = self._pico
        self._pause.schedule((end_cycle - pico.cycle) * _CYCLE_NS)
        self.notice_pio()
        while pico.cycle < end_cycle:
            pico.simulator.stopped = False
            pico.simulator._execute_batch()

    def notice_pio(self) -> None:
        self._pio_stepped.schedule(_CYCLE_NS)  # PIO catches up only after the clock's alarms

    def _await_pio(self) -> None:
        if (cycles := self._pico.cycles_to_pio_step()) < math.inf:
            self._pio_due.schedule((cycles - 1) * _CYCLE_NS)

    def _skip_waiting(self) -> None:
        """A wait spins on the timer, which is slow to emulate, so time jumps while only that is read."""
        pico = self._pico
        timer: Any = pico.mcu.timer
        read = timer.read_uint32
        last_ns, spins = 0.0, 0

        def read_timer(offset: int) -> int:
            nonlocal last_ns, spins
            spins = spins + 1 if pico.clock.nanos - last_ns < _SPIN_NS else 0
            if spins > _SPINS and not spins % _SPINS:
                pico.elapse(pico.cycles_to_next_event(_JUMP_CYCLES))
            last_ns = pico.clock.nanos
            return int(read(offset))

        timer.read_uint32 = read_timer


class Rp2040:
    """A Pico with this firmware in its flash, just powered up."""

    make_processor: ClassVar[Callable[["Rp2040"], Processor]] = _StockProcessor  # tools/ has a faster one

    def __init__(self, firmware: StrPath) -> None:
        check_image(firmware)
        self.simulator = Simulator()
        self.mcu = mcu = self.simulator.rp2040
        self.clock = self.simulator.clock
        self.to_host = bytearray()
        self.resets = 0  # by the watchdog
        self._to_board: dict[int, bytearray] = {}  # by USB endpoint
        self._waiting_reads: dict[int, int] = {}  # the room that each endpoint offers
        self._suspended_at_us: int | None = None
        self._pios = mcu.pio
        self.processor = Rp2040.make_processor(self)
        mcu.logger = ConsoleLogger(LogLevel.ERROR)
        mcu.load_bootrom(BOOTROM_B1)
        load_uf2(Path(firmware), mcu)
        mcu.watchdog.on_watchdog_trigger = self._count_reset
        blocks: dict[int, Any] = mcu.peripherals
        blocks |= {at: _Pio(block, self.processor) for at, block in blocks.items() if block in mcu.pio}
        self._connect_usb()
        for channel in mcu.pwm.channels:  # `duty` reads the registers, and each edge would be an event
            channel.alarm_a.enable = channel.alarm_b.enable = channel.alarm_bottom.enable = False
        self._slow_flash()
        self._reset_i2c_on_request()
        mcu.core.pc = FLASH_START_ADDRESS

    @property
    def now_us(self) -> int:
        return int(self.clock.nanos) // 1000

    @property
    def console_is_open(self) -> bool:
        return self._cdc._out_endpoint in self._waiting_reads and bool(self._cdc.dtr)

    @property
    def cycle(self) -> int:
        return int(self.clock.nanos) // _CYCLE_NS

    def run_for(self, duration_us: float) -> None:
        self.processor.run_until(self.cycle + math.ceil(duration_us * 1000 / _CYCLE_NS))

    def halt(self, duration_us: float) -> None:
        """The processor stands still, while PIO and all that is wired to it run on."""
        end_cycle = self.cycle + math.ceil(duration_us * 1000 / _CYCLE_NS)
        while self.cycle < end_cycle:
            self.elapse(self.cycles_to_next_event(end_cycle - self.cycle))

    def cycles_to_pio_step(self) -> float:
        cycles = math.inf
        for pio in self._pios:
            if not pio.stopped and pio.next_due_fp < _NEVER:  # in 256ths of a cycle
                cycles = min(cycles, max(1, -((pio.cycle_fp - pio.next_due_fp) >> 8)))
        return cycles

    def cycles_to_next_event(self, at_most: int) -> int:
        if self.clock.has_scheduled_alarm:
            at_most = min(at_most, math.ceil(self.clock.nanos_to_next_alarm / _CYCLE_NS) or 1)
        return int(min(at_most, self.cycles_to_pio_step()))

    def elapse(self, cycles: int) -> None:
        """For everything but the processor, and no further than the next event."""
        self.clock.tick(cycles * _CYCLE_NS)
        for pio in self._pios:
            if not pio.stopped:
                pio.advance(cycles)

    def drive(self, pin: int, high: bool) -> None:
        self.mcu.gpio[pin].set_input_value(high)
        self.processor.notice_pio()

    def duty(self, pin: int) -> float | None:
        """The share of the time for which a pin is high, or None if nothing drives it."""
        gpio, channel = self.mcu.gpio[pin], self.mcu.pwm.channels[pin // 2 % 8]
        if gpio.function_select == 4 and channel.csr & 1:  # PWM, and running
            return min(1.0, float((channel.cc >> 16 * (pin % 2) & 0xFFFF) / (channel.top + 1)))
        return {"HIGH": 1.0, "LOW": 0.0}.get(gpio.value.name)

    def write(self, data: bytes, endpoint: int | None = None) -> None:
        """To the console, unless another USB endpoint is named."""
        endpoint = endpoint or self._cdc._out_endpoint
        self._to_board.setdefault(endpoint, bytearray()).extend(data)
        self._deliver(endpoint)

    def read(self) -> bytes:
        data = bytes(self.to_host)
        self.to_host.clear()
        return data

    def suspend_usb(self, suspended: bool) -> None:
        """All that an RP2040 sees when its cable is pulled, or the laptop sleeps."""
        self._suspended_at_us = self.now_us if suspended else None
        self.mcu.usb_ctrl._sie_status |= usb.SIE_SUSPENDED if suspended else usb.SIE_RESUME
        self.mcu.usb_ctrl._sie_status_updated()

    def _connect_usb(self) -> None:
        """rp2040py's host sends empty packets without pause. Each costs an interrupt that is not real."""
        controller: Any = self.mcu.usb_ctrl
        self._cdc = USBCDC(controller)
        self._cdc.on_serial_data = self.to_host.extend
        read_control = controller.on_endpoint_read

        def read_endpoint(endpoint: int, size: int) -> None:
            if endpoint:
                self._waiting_reads[endpoint] = size
                self._deliver(endpoint)
            else:
                read_control(endpoint, size)

        def read_register(offset: int, read: Any = controller.read_uint32) -> int:
            if offset == usb.SOF_RD:  # a host that is awake starts a frame each millisecond
                return (self._suspended_at_us or self.now_us) // 1000 & 0x7FF
            return int(read(offset))

        controller.on_endpoint_read, controller.read_uint32 = read_endpoint, read_register

    def _deliver(self, endpoint: int) -> None:
        if (data := self._to_board.get(endpoint)) and endpoint in self._waiting_reads:
            size = self._waiting_reads.pop(endpoint)
            self.mcu.usb_ctrl.endpoint_read_done(endpoint, data[:size])
            del data[:size]

    def _slow_flash(self) -> None:
        """rp2040py's flash is written in no time. A real one stops the processor, which runs from it."""
        flash: Any = self.mcu.ssi
        apply = flash._apply_command

        def apply_slowly() -> None:
            busy_us = _FLASH_BUSY_US.get(flash._tx_buffer[0]) if flash._tx_buffer else None
            apply()
            if busy_us:
                self.halt(busy_us)

        flash._apply_command = apply_slowly

    def _reset_i2c_on_request(self) -> None:
        """That is how a transfer that hangs is ended, and rp2040py ignores it."""
        resets: Any = self.mcu.resets
        write = resets.write_uint32

        def write_resets(offset: int, value: int) -> None:
            write(offset, value)
            for bit, controller in zip((reset.RESET_I2C0, reset.RESET_I2C1), self.mcu.i2c, strict=True):
                if not offset and value & bit:
                    controller.reset()

        resets.write_uint32 = write_resets

    def _count_reset(self) -> None:
        self.resets += 1


class _Pio:
    """A PIO block in which one FIFO can take the other's four words. Changing that empties both."""

    def __init__(self, pio: Any, processor: Processor) -> None:
        self._pio, self._processor = pio, processor
        self.read_uint32 = pio.read_uint32

    def write_uint32_atomic(self, offset: int, value: int, kind: int) -> None:
        joins = [machine.shift_ctrl >> 30 for machine in self._pio.machines]
        self._pio.write_uint32_atomic(offset, value, kind)
        self._processor.notice_pio()
        for machine, before in zip(self._pio.machines, joins, strict=True):
            if (join := machine.shift_ctrl >> 30) != before:
                machine.rx_fifo = FIFO(8 if join == _JOIN_RX else 4)
                machine.tx_fifo = FIFO(8 if join == _JOIN_TX else 4)


def check_image(firmware: StrPath) -> None:
    path = Path(firmware)
    try:
        with open(path, "rb") as file:
            header = file.read(32)
    except OSError as error:
        raise SurefootError(f"{path} cannot be read: {error.strerror}.") from error
    if not header.startswith(_UF2_MAGIC) or header[28:] != _RP2040_FAMILY or path.stat().st_size % 512:
        raise SurefootError(
            f"{path} is not a whole .uf2 for an RP2040. "
            "Get the Raspberry Pi Pico's from micropython.org or circuitpython.org."
        )
