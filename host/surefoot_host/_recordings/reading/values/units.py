"""Bringing channels to Surefoot's units, and catching a unit that the values contradict."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from surefoot_host._recordings.reading import names
from surefoot_host._recordings.reading.labels import MAX_SLOPE_DEG, MAX_SPEED_MPS, converted, may_be_percent
from surefoot_host._recordings.reading.names import ACC, GRAVITY_MPS2, GYRO, IMU, TIME, UNDERFOOT, Unit
from surefoot_host._recordings.reading.notes import Notes, quoted
from surefoot_host._recordings.reading.options import unit_flag
from surefoot_host._recordings.reading.tables.columns import Column
from surefoot_host._recordings.reading.tables.rows import LINE, Rows
from surefoot_host._recordings.reading.values.handedness import is_left_handed
from surefoot_host._recordings.recording import Floats, Recording

_ROWS_TO_JUDGE_BY = 50
_FASTEST_GYRO_DPS = 2500  # the widest range of common chips is 2000
_SLOWEST_SWING_DPS = 20  # a shank swings at 90 to 700 deg/s, which is 1.6 to 12 rad/s
_FASTEST_WALK_MPS = 2.5
_LIGHTEST_STEP_N = 150
_STRIDE_S = (0.6, 2.6)
_RHYTHM_S, _RHYTHM_HZ = 6, 50  # the stretch in which strides must repeat, and how finely it is looked at
_LEAST_SWING_RAD_S = 0.5  # RMS


def stated_unit(column: Column, notes: Notes) -> Unit | None:
    unit = names.find_unit(column.channel, column.unit)
    if column.unit and not unit:
        raise notes.error(
            f"{column.title} is in {quoted(column.unit)}, which is not one of "
            f"{names.unit_choices(column.channel)}. Give {unit_flag(column.channel)}UNIT; "
            "for raw counts add how many make one unit, as in g/4096."
        )
    return unit


class Units:
    """A unit is settled by the first values of its channel, and checked until the values bear it out."""

    def __init__(self, columns: list[Column], given: dict[str, Unit], trusted: bool, notes: Notes) -> None:
        self._columns = {
            c.channel: c
            for c in columns
            if c.channel != TIME
            and names.units_of(c.channel)
            and (c.channel not in UNDERFOOT or c.channel in given or names.find_unit(c.channel, c.unit))
        }
        self._given = given
        self._trusted = trusted  # Surefoot wrote the file, so odd values are a sensor's fault
        self._notes = notes
        self._acc_checked = self._has_swung = False
        known = {name: given.get(name) or stated_unit(c, notes) for name, c in self._columns.items()}
        self._units = {name: unit for name, unit in known.items() if unit}

    def convert(self, rows: Rows) -> None:
        present, acc, gyro = (_present(group, rows) for group in (self._columns, ACC, GYRO))
        for group in [acc, gyro] + [[name] for name in present if name not in IMU]:
            if unsettled := [name for name in group if name not in self._units]:
                stated = next(filter(None, map(self._units.get, group)), None)
                self._units |= dict.fromkeys(unsettled, stated or self._assume(group, rows))
            for name in group:
                unit = self._units[name]
                rows[name] = converted(rows[name], unit)
                if unit.factor != 1:
                    self._notes.note(f"{name} was converted from {unit.name}.")
        if not self._trusted:
            self._check_acc(acc, gyro, rows)
            self._check_gyro(gyro, rows)
            self._check_others(present, rows)
            self._blank_spikes(gyro, rows)

    def _assume(self, group: list[str], rows: Rows) -> Unit:
        name, units = group[0], names.units_of(group[0])
        title, flag = self._columns[name].title, unit_flag(name)
        unit = next(iter(units.values()))
        if usual := next((one for one in self._columns[name].usual if _suits(one, group, rows)), None):
            return usual
        largest = float(np.nanmax(np.abs(rows[name])))
        doubt = ""
        if name in ACC:
            level = _gravity(_vectors(group, rows))
            if 0.5 < level < 2.5:
                unit = units["g"]
            elif not 5 < level < 25:
                doubt = "its values do not show gravity as 1 g or 9.8 m/s2 (raw counts: g/4096 or the like)"
        elif name in GYRO:
            if any(self._given.get(axis, unit).factor < GRAVITY_MPS2 / 1001 for axis in ACC):
                doubt = "it may be in raw counts like the accelerometer (then: dps/16.4 or the like)"
            elif _turns_in_radians(group, rows) if _present(ACC, rows) else _walks_in_radians(group, rows):
                unit = units["rads"]
            elif _peak(group, rows) < _SLOWEST_SWING_DPS and not _present(ACC, rows):
                doubt = "its values are small for a walk in deg/s"
        elif name == "slope_deg" and largest and may_be_percent(title):
            doubt = "it may be in degrees or percent"
        elif name == "speed_mps" and largest > _FASTEST_WALK_MPS:
            doubt = f"{largest:g} is fast for a walk in m/s"
        elif name.endswith("_deg") and name != "slope_deg" and _swings_in_radians(rows[name]):
            unit = units["rad"]
        if doubt:
            raise self._notes.error(
                f"{title} has no unit, and {doubt}. Give {flag}UNIT: {names.unit_choices(name)}."
            )
        self._notes.doubt(f"{flag[7:-1]} has no unit; {unit.name} was assumed ({flag}UNIT).")
        return unit

    def _contradicted(self, name: str, finding: str, likely: str) -> None:
        """A refusal, unless the user gave the unit."""
        unit, flag = self._units[name], unit_flag(name)
        text = f"{self._columns[name].title} is read as {unit.name}, but {finding}."
        if name not in self._given:
            raise self._notes.error(
                f"{text} Give {flag}{likely}; or {flag}{unit.name} if that is right after all."
            )
        self._notes.doubt(f"{text} Check {flag}{unit.name}.")

    def _check_acc(self, acc: list[str], gyro: list[str], rows: Rows) -> None:
        vectors = _vectors(acc, rows)
        if self._acc_checked or len(acc) < 2 or len(vectors) < _ROWS_TO_JUDGE_BY:
            return
        self._acc_checked = True
        level = _gravity(vectors)
        if 0.6 < level < 1.9:
            self._contradicted(acc[0], "gravity comes out near 1 m/s2, so the values look like g", "g")
        elif 60 < level < 190:
            self._contradicted(acc[0], "gravity comes out near 10 g, so the values look like m/s2", "m/s2")
        elif level >= 190:
            finding = "gravity comes out far too large, so the values look like mg or raw counts"
            self._contradicted(acc[0], finding, "mg or g/COUNTS, as in g/4096")
        elif level <= 0.6:
            self._notes.doubt(
                "the accelerometer does not show gravity: it is dead, or an app took gravity out."
            )
        elif len(acc + gyro) == len(IMU) and is_left_handed(_vectors([TIME, *IMU], rows)):
            self._notes.doubt(
                "the axes look left-handed, as an LSM9DS1's are: the gyro turns against the accelerometer. "
                "Reverse X on both with a minus: --column acc_x=-NAME --column gyro_x=-NAME."
            )
        elif abs(_resting_level(acc, gyro, rows) / GRAVITY_MPS2 - 1) > 0.3:
            self._notes.doubt(
                "the accelerometer looks uncalibrated: gravity is more than 30% away from 9.8 m/s2. "
                "The shank angle may be off."
            )

    def _check_gyro(self, gyro: list[str], rows: Rows) -> None:
        rates = np.linalg.norm(_vectors(gyro, rows), axis=1)
        if len(rates) < _ROWS_TO_JUDGE_BY:
            return
        self._has_swung = self._has_swung or _peak(gyro, rows) > _SLOWEST_SWING_DPS
        if np.percentile(rates, 95) > _FASTEST_GYRO_DPS:
            finding, likely = "no leg turns that fast, so the values look like", "dps/COUNTS, as in dps/16.4"
            if self._units[gyro[0]] == names.units_of(gyro[0])["dps"]:
                self._contradicted(gyro[0], f"{finding} raw counts", likely)
            else:
                self._contradicted(gyro[0], f"{finding} deg/s or raw counts", f"deg/s or {likely}")
        elif not self._has_swung and _turns_in_radians(gyro, rows) and _walks_in_radians(gyro, rows):
            finding = "it hardly turns while the leg moves, so the values look like rad/s"
            self._contradicted(gyro[0], finding, "rad/s")

    def _blank_spikes(self, gyro: list[str], rows: Rows) -> None:
        """Lab systems write -9999 or the like for a missing value."""
        for name in gyro:
            wild = np.abs(rows[name]) > 2 * _FASTEST_GYRO_DPS
            if 0 < wild.mean() < 0.05:  # more than that is a wrong unit, which has its own message
                what = f"cells of {self._columns[name].title} that no gyro can read, left out"
                self._notes.count(what, rows[LINE][wild])
                rows[name][wild] = np.nan

    def _check_others(self, present: list[str], rows: Rows) -> None:
        for name, limit, likely in (
            ("slope_deg", MAX_SLOPE_DEG, "UNIT"),
            ("wedge_deg", MAX_SLOPE_DEG, "UNIT"),
            ("speed_mps", MAX_SPEED_MPS, "UNIT"),
            ("knee_deg", 720, "deg or deg/COUNTS"),
        ):
            if name in present and np.nanpercentile(np.abs(rows[name]), 90) > limit:
                self._contradicted(name, f"its values come out beyond {limit}, which no walk gives", likely)
        if "knee_deg" in present and _swings_in_radians(rows["knee_deg"]):
            self._notes.doubt("the knee bends by less than 3 deg; if it is in radians, give --unit knee=rad.")


def doubt_of_newtons(pieces: Iterable[Recording]) -> str:
    """Why the sensors under the foot give no strides without a profile, if so."""
    loads = [p.columns[name] for p in pieces if p.has(*UNDERFOOT) for name in UNDERFOOT]
    span = max((np.ptp(known) for load in loads if len(known := load[np.isfinite(load)])), default=np.inf)
    advice = "so they cannot be newtons of a walk. `surefoot fit` finds their scale; then give its --profile."
    return f"the heel and toe change by only {span:.3g}, {advice}" if span < _LIGHTEST_STEP_N else ""


def _present(group: Iterable[str], rows: Rows) -> list[str]:
    return [name for name in group if name in rows and np.isfinite(rows[name]).any()]


def _vectors(group: list[str], rows: Rows) -> Floats:
    """The rows in which every axis has a value."""
    vectors = np.column_stack([rows[name] for name in group] or [np.empty(0)])
    whole: Floats = vectors[np.isfinite(vectors).all(axis=1)]
    return whole


def _peak(group: list[str], rows: Rows) -> float:
    """The largest size on any axis, but for a rare glitch."""
    return max(float(np.nanpercentile(np.abs(rows[name]), 99.9)) for name in group)


def _gravity(vectors: Floats) -> float:
    """The usual size of the acceleration; zero if it has no steady part, as when gravity was taken out."""
    if not len(vectors):
        return 0.0
    size = float(np.median(np.linalg.norm(vectors, axis=1)))
    return size if np.linalg.norm(np.median(vectors, axis=0)) > 0.45 * size else 0.0


def _resting_level(acc: list[str], gyro: list[str], rows: Rows) -> float:
    """The size of the acceleration when the leg turns least."""
    both = _vectors(acc + gyro, rows)
    if not gyro or not len(both):
        return _gravity(_vectors(acc, rows))
    rates = np.linalg.norm(both[:, len(acc) :], axis=1)
    return float(np.median(np.linalg.norm(both[rates <= np.percentile(rates, 10), : len(acc)], axis=1)))


def _turns_in_radians(gyro: list[str], rows: Rows) -> bool:
    """Whether the accelerometer shows walking, while the gyro swings but stays too slow for deg/s."""
    acc = _present(ACC, rows)
    if not acc or _peak(gyro, rows) > _SLOWEST_SWING_DPS:
        return False
    second = np.unique(np.floor(rows[TIME]), return_inverse=True)[1]
    moving = np.sqrt(sum(_variances(rows[name], second) for name in acc)) > 1.0
    turning = np.sqrt(sum(_variances(rows[name], second) for name in gyro)) > 0.4
    return bool((moving & turning).sum() >= max(2, moving.sum() / 2))


def _walks_in_radians(gyro: list[str], rows: Rows) -> bool:
    """Whether a gyro that is too slow for deg/s swings in the rhythm of a walk. A car's does not."""
    if _peak(gyro, rows) > _SLOWEST_SWING_DPS:
        return False
    rates = max((rows[name] for name in gyro), key=np.nanstd)
    time_s, rates = rows[TIME][np.isfinite(rates)], rates[np.isfinite(rates)]
    lags = np.arange(*(round(_RHYTHM_HZ * stride_s) for stride_s in _STRIDE_S))
    for start_s in np.unique(time_s // (_RHYTHM_S / 2)) * _RHYTHM_S / 2:
        grid_s = np.arange(max(start_s, time_s[0]), min(start_s + _RHYTHM_S, time_s[-1]), 1 / _RHYTHM_HZ)
        if len(grid_s) < lags[-1]:
            continue
        swing = np.interp(grid_s, time_s, rates)
        swing -= swing.mean()
        if swing.std() > _LEAST_SWING_RAD_S:
            alike = np.correlate(swing, swing, "full")[len(swing) - 1 :]
            alike /= swing.var() * np.arange(len(swing), 0, -1)
            strides = lags[lags <= len(swing) / 2]
            is_smooth, turns_back = alike[1] > 0.8, alike[: lags[-1]].min() < -0.3
            if is_smooth and turns_back and alike[strides].max() > 0.75:
                return True
    return False


def _suits(unit: Unit, group: list[str], rows: Rows) -> bool:
    """Whether the values could be an IMU's in this unit."""
    scaled = rows | {name: rows[name] * unit.factor for name in group}
    if group[0] in ACC:
        level = _gravity(_vectors(group, scaled))
        return not level or 5 < level < 25
    return _peak(group, scaled) < _FASTEST_GYRO_DPS and not _walks_in_radians(group, scaled)


def _variances(values: Floats, group: NDArray[np.intp]) -> Floats:
    there = np.isfinite(values)
    counts = np.maximum(np.bincount(group, there), 1)
    values = np.where(there, values, 0)
    means = np.bincount(group, values) / counts
    variances: Floats = np.bincount(group, there * (values - means[group]) ** 2) / counts
    return variances


def _swings_in_radians(angles: Floats) -> bool:
    return bool(np.nanmax(np.abs(angles)) < np.pi and np.nanstd(angles) > 0.15)
