"""When each of a chip's readings was made, which its FIFO does not say. This is kernel code.

The readings are evenly spaced, so their ages go down by a steady step. That step is trimmed now and then,
until the newest reading is on average as old as it must be: half the time since the last look.
"""

from surefoot._kernel.words import clamp, const, least, most, ptr32, size, viper

AGE_US = const(0)  # of the oldest reading that waits, or else of the next to come
LEFT = const(1)  # readings that wait
STEP_US = const(2)
AWAY_US = const(3)  # since the last look
QUIET_US = const(4)  # since the last reading
MISSED = const(5)  # readings that the chip had no room for
NOMINAL_US = const(6)  # the chip's period by its datasheet; this and the next are the driver's
DEPTH = const(7)
ADRIFT = const(8)  # after a start or a silence
_PERIOD_US = const(9)
_USUAL_US = const(10)  # a look that comes sooner needs no further thought
_SPAN = const(11)
_READINGS = const(12)
_ERRORS_US = const(13)
_PLACED = const(14)
STAMP_SLOTS = const(15)

_FIRST_SPAN = const(8)  # readings between corrections of the stamps; few at first, to learn the rate soon
_LAST_SPAN = const(64)
_LONGEST_US = const(500_000_000)


def expect_period(stamps: ptr32, period_us: int, depth: int) -> None:
    if period_us != stamps[NOMINAL_US]:
        stamps[NOMINAL_US] = stamps[_PERIOD_US] = stamps[STEP_US] = period_us
    stamps[DEPTH], stamps[ADRIFT], stamps[QUIET_US], stamps[AWAY_US] = depth, 1, 0, 0


@viper
def note_look(stamps: ptr32, left: int, away_us: int) -> int:
    """Takes how many readings wait. Returns 0 for the usual, 1 to call `settle`, or -1 for a silence."""
    away_us += stamps[AWAY_US]
    stamps[AGE_US] = age_us = least(stamps[AGE_US] + away_us, _LONGEST_US)
    stamps[LEFT], period_us = left, stamps[_PERIOD_US]
    if not left:
        stamps[AWAY_US] = 0
        stamps[QUIET_US] = least(stamps[QUIET_US] + away_us, _LONGEST_US)
        # At the first look it may only just have started.
        if stamps[QUIET_US] <= most(5 * period_us >> 1, away_us):
            return 0
        stamps[ADRIFT] = 1
        return -1
    stamps[QUIET_US], readings = 0, stamps[_READINGS] + left
    if stamps[ADRIFT] or away_us >= stamps[_USUAL_US] or readings >= stamps[_SPAN]:
        stamps[AWAY_US] = away_us
        return 1
    stamps[AWAY_US], stamps[_READINGS] = 0, readings
    stamps[_ERRORS_US] += left * (age_us - (left - 1) * stamps[STEP_US] - (least(away_us, period_us) >> 1))
    return 0


def settle(stamps: ptr32) -> None:
    """After a start, a silence or a late look, and whenever the step is due to be trimmed."""
    away_us, left, period_us = stamps[AWAY_US], stamps[LEFT], stamps[_PERIOD_US]
    usual = away_us < stamps[_USUAL_US]
    stamps[AWAY_US], stamps[_USUAL_US] = 0, stamps[DEPTH] * period_us
    expected_us = (left - 1) * stamps[STEP_US] + (least(away_us, period_us) >> 1)
    error_us = stamps[AGE_US] - expected_us
    if stamps[ADRIFT]:
        stamps[AGE_US], stamps[_SPAN] = expected_us, _FIRST_SPAN
        stamps[ADRIFT] = stamps[_PLACED] = stamps[_READINGS] = stamps[_ERRORS_US] = 0
        return
    if not usual:
        if away_us >= stamps[_USUAL_US] and left > 1:  # a full FIFO has kept its oldest: the gap comes next
            stamps[_USUAL_US] = 0
            return
        lost = most((error_us + (period_us >> 1)) // period_us, 0)
        stamps[AGE_US] -= lost * period_us
        stamps[MISSED] = (stamps[MISSED] + lost) & 0xFFFFFFF
        if lost:
            return
    stamps[_ERRORS_US] += error_us * left
    stamps[_READINGS] += left
    if stamps[_READINGS] >= stamps[_SPAN]:
        _trim(stamps, stamps[_ERRORS_US] // stamps[_READINGS])


def _trim(stamps: ptr32, error_us: int) -> None:
    readings, period_us = stamps[_READINGS], stamps[_PERIOD_US]
    stamps[_READINGS] = stamps[_ERRORS_US] = 0
    if not stamps[_PLACED] or size(error_us) > 2 * period_us:  # the first stamp was a guess
        stamps[_PLACED] = 1
        stamps[AGE_US] -= error_us
        return
    error_us -= clamp(error_us, period_us * (stamps[LEFT] - 1) // readings)  # few looks are rough
    period_us += (error_us + 2 * readings) // (4 * readings)
    if 3 * stamps[NOMINAL_US] < 4 * period_us < 5 * stamps[NOMINAL_US]:
        stamps[_PERIOD_US] = period_us
    stamps[STEP_US] = stamps[_PERIOD_US] + error_us // (2 * readings)
    stamps[_SPAN] = least(readings + 4, _LAST_SPAN)
