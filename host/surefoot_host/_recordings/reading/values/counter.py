"""What a packet counter says about rows that were lost."""

import numpy as np

from surefoot_host._recordings.reading.names import COUNTER, TIME
from surefoot_host._recordings.reading.notes import Notes
from surefoot_host._recordings.reading.tables.rows import LINE, Rows
from surefoot_host._recordings.recording import Floats

_PERIODS = (2**8, 2**16, 2**32)
_SHORT_SKIP = 5


class PacketCounter:
    def __init__(self, title: str, notes: Notes) -> None:
        self._title = title
        self._notes = notes
        self._last = np.nan

    def count(self, rows: Rows) -> None:
        """Without a time, the counter becomes how many samples each row comes after the one before."""
        counts = rows.pop(COUNTER)
        steps = self._steps(counts) if len(counts) else None
        if steps is not None and TIME in rows:
            intervals = np.diff(rows[TIME])
            hidden = (steps[1:] > 1) & (intervals < 1.5 * np.median(intervals))
            what = f"skips of {self._title} that the time does not show (--rate HZ makes them gaps)"
            self._notes.count(what, rows[LINE][1:][hidden])
        elif steps is not None:
            rows[COUNTER] = steps

    def _steps(self, counts: Floats) -> Floats | None:
        """None if it does not count these rows."""
        steps = np.diff(counts, prepend=self._last)
        self._last = counts[-1]
        garbled = np.append(steps[1:] < 0, False) & (steps > _SHORT_SKIP)  # up, and at once down again
        garbled[1:] |= (steps[:-1] < 0) & (steps[:-1] + steps[1:] > 0)  # or the other way round
        for period in _PERIODS:
            wraps = (steps < -0.75 * period) & (counts - steps < period)
            steps[wraps] += period
        usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
        if usual > 1 and not (steps[steps > 0] % usual).any():
            steps /= usual
        if (steps == 0).mean() > 0.05 or ((steps == 1).mean() < 0.3 and "packet" not in self._title.lower()):
            return None  # it counts something else, such as frames or strides
        steps[garbled | ~(steps > 1)] = 1
        return steps
