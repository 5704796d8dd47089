"""NAU7802: a 24-bit bridge amplifier on I2C, at a gain of 128 and 80 samples a second."""

from surefoot._kernel.words import const, slots
from surefoot_device._drivers import CLIPPED, ChipFault, Registers

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from surefoot_device._board.protocols import Bus

_ADDRESS = const(0x2A)
_PU_CTRL = const(0x00)
_CTRL1 = const(0x01)
_CTRL2 = const(0x02)
_RESULT = const(0x12)
_ADC = const(0x15)
_PGA = const(0x1B)
_PGA_PWR = const(0x1C)
_REVISION = const(0x1F)

_RESET = const(0x01)
_DIGITAL_AND_ANALOG_ON = const(0x06)
_POWERED = const(0x08)
_START = const(0x10)
_READY = const(0x20)
_INTERNAL_LDO = const(0x80)
_GAIN_128_LDO_3V0 = const(7 | 5 << 3)  # 3.0 V leaves the regulator room on a 3.3 V supply
_80_SPS = const(3 << 4)
_CALIBRATING = const(0x04)
_CALIBRATION_FAILED = const(0x08)
_SIGN = const(0x800000)


class Nau7802:
    chip = "nau7802"
    period_us = 12_500
    depth = 1
    silence = "nau7802-reset"

    def __init__(self, bus: "Bus") -> None:
        self.counts = slots(1)
        self.fault = ""
        self._registers = Registers(bus, _ADDRESS)
        self._result = bytearray(3)

    def setup(self) -> "Iterator[int]":
        registers = self._registers
        try:
            revision = registers.read(_REVISION)
        except OSError:  # the first probe sometimes goes unanswered
            revision = registers.read(_REVISION)
        if revision & 0x0F != 0x0F:
            raise ChipFault("nau7802-unknown")
        registers.write(_PU_CTRL, _RESET)
        yield 1000
        registers.write(_PU_CTRL, 0)
        registers.write(_PU_CTRL, _DIGITAL_AND_ANALOG_ON)
        yield from self._wait_for(_PU_CTRL, _POWERED, _POWERED)
        registers.write(_PU_CTRL, _DIGITAL_AND_ANALOG_ON | _START | _INTERNAL_LDO)
        registers.write(_CTRL1, _GAIN_128_LDO_3V0)
        registers.write(_CTRL2, _80_SPS)
        registers.write(_ADC, registers.read(_ADC) | 0x30)  # chopper clock off
        registers.write(_PGA, registers.read(_PGA) & ~0x40)  # the regulator's more accurate mode
        registers.write(_PGA_PWR, registers.read(_PGA_PWR) | 0x80)  # filter capacitor on
        yield 250_000 + 10 * self.period_us  # the regulator settles, and ten samples go unread
        registers.write(_CTRL2, _80_SPS | _CALIBRATING)
        yield from self._wait_for(_CTRL2, _CALIBRATING, 0)
        if registers.read(_CTRL2) & _CALIBRATION_FAILED:
            raise ChipFault("nau7802-failed")
        registers.bus.read_into(_ADDRESS, _RESULT, self._result)  # it predates the calibration

    def resume(self) -> "Iterator[int]":
        yield 0
        self.waiting()

    def waiting(self) -> int:
        """Takes the result at once, before the next can replace it."""
        if not self._registers.read(_PU_CTRL) & _READY:
            return 0
        self._registers.bus.read_into(_ADDRESS, _RESULT, self._result)
        return 1

    def read(self) -> int:
        result = self._result
        word = result[0] << 16 | result[1] << 8 | result[2]
        self.counts[0] = word - (_SIGN << 1) if word & _SIGN else word
        return CLIPPED if _SIGN - 1 <= word <= _SIGN else 0

    def _wait_for(self, register: int, mask: int, wanted: int) -> "Iterator[int]":
        for _ in range(100):
            yield 10_000
            if self._registers.read(register) & mask == wanted:
                return
        raise ChipFault("nau7802-failed")
