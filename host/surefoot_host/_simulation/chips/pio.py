"""One state machine of an RP2's PIO, with the few instructions that reading an HX711 takes."""

from collections import deque
from collections.abc import Callable, Sequence

_JMP, _WAIT, _IN, _PUSH, _IRQ, _SET = 0, 1, 2, 4, 6, 7
_NOP = 0xA042
_MOST_WORDS = 10  # in one run: a line that stays low would never let it rest


def cycles_between_interrupts(program: Sequence[int]) -> int:
    """Of a program that only waits, and raises the flag of its own machine once each time round."""
    if [word & 0xE0FF for word in program if word & 0xE0FF != _NOP] != [_IRQ << 13 | 0x10]:
        raise NotImplementedError("this PIO program is not simulated")
    return sum(1 + (word >> 8 & 31) for word in program)


class StateMachine:
    """Its instructions take no time. `run` lets it work until it waits for its input pin."""

    def __init__(
        self,
        program: Sequence[int],
        depth: int,
        read_pin: Callable[[], int],
        set_pin: Callable[[int], object],
    ) -> None:
        self.words_dropped = 0
        self._program = [(word >> 13, word >> 5 & 7, word & 31) for word in program]
        self._depth = depth
        self._read_pin = read_pin
        self._set_pin = set_pin
        self._fifo: deque[int] = deque()
        self._at = self._x = self._shifted = 0

    def rx_fifo(self) -> int:
        return len(self._fifo)

    def get(self) -> int:
        return self._fifo.popleft()

    def run(self) -> None:
        program, at, pushes = self._program, self._at, 0
        while pushes < _MOST_WORDS:
            kind, target, value = program[at]
            following = (at + 1) % len(program)
            if kind == _SET and target == 0:
                self._set_pin(value & 1)
            elif kind == _IN and (target, value) == (0, 1):
                self._shifted = (self._shifted << 1 | self._read_pin()) % 2**32
            elif kind == _JMP and target == 2:
                following = value if self._x else following
                self._x -= 1
            elif kind == _SET and target == 1:
                self._x = value
            elif kind == _WAIT and (target & 3, value) == (1, 0):
                if self._read_pin() != target >> 2:
                    break
            elif kind == _PUSH and target == 0:
                if len(self._fifo) < self._depth:
                    self._fifo.append(self._shifted)
                else:
                    self.words_dropped += 1
                self._shifted = 0
                pushes += 1
            else:
                raise NotImplementedError(f"PIO instruction {at} is not simulated")
            at = following
        self._at = at
