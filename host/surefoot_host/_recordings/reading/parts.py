"""One recording from sensors that have a file or a clock each."""

import os
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from surefoot_host._recordings.reading import cells, names
from surefoot_host._recordings.reading.files import text
from surefoot_host._recordings.reading.files.exports import Export, beside
from surefoot_host._recordings.reading.names import ACC, GYRO, Unit
from surefoot_host._recordings.reading.notes import Notes, TwoClocks
from surefoot_host._recordings.reading.options import Wishes
from surefoot_host._recordings.reading.reader import FileReader, joined
from surefoot_host._recordings.reading.sources import Source
from surefoot_host._recordings.reading.tools import SENSOR_LOGGER
from surefoot_host._recordings.reading.values.holes import longest_usual_step_s
from surefoot_host._recordings.recording import Floats, Recording


def export_pieces(source: Source, export: Export, wishes: Wishes, notes: Notes) -> Iterator[Recording]:
    for path in export.acc:
        _require(path, notes)
    sign, units = _as_sensor_logger_writes(export, notes) if export.tool is SENSOR_LOGGER else (1, {})
    wishes = replace(wishes, columns={}, units=units | wishes.units)

    def read(path: str, kind: str) -> Recording:
        file = os.path.basename(path)
        own_notes = Notes(path, lambda _, doubt: notes.doubt(f"in {file}, {doubt}"))
        reader = FileReader(replace(source, name=path), wishes, own_notes, kind=kind)
        recording = joined(reader.pieces())
        if reader.columns[0].stamps:  # each file's would start from zero
            raise notes.error(f"{file} has clock stamps. Export it with the time in seconds.")
        short = file if export.is_whole_folder else kind
        notes.titles |= {name: f"{short} {title}" for name, title in own_notes.titles.items()}
        return recording

    parts = [read(path, "acc") for path in export.acc]
    yield replace(_merged(parts, read(export.gyro, "gyro"), sign, notes), name=source.name)


def file_pieces(source: Source, wishes: Wishes, notes: Notes) -> Iterator[Recording]:
    """A table whose accelerometer and gyro have a rate each is read twice, as two files would be."""
    try:
        yield from FileReader(source, wishes, notes).pieces()
    except TwoClocks:
        if wishes.columns:
            raise
        acc, gyro = (
            joined(FileReader(source, wishes, notes, kind=kind).pieces()) for kind in ("acc", "gyro")
        )
        yield _merged([acc], gyro, 1, notes)


def _merged(parts: list[Recording], gyro: Recording, sign: int, notes: Notes) -> Recording:
    """The gyro's rows, with the parts' summed acceleration interpolated at their times."""
    start_s, end_s = max(part.time_s[0] for part in parts), min(part.time_s[-1] for part in parts)
    gyro = gyro.between(start_s, np.nextafter(end_s, np.inf))
    acc_file, gyro_file = os.path.basename(parts[0].name), os.path.basename(gyro.name)
    if not len(gyro.time_s):
        raise notes.error(f"the times in {acc_file} and {gyro_file} do not overlap.")
    acc = {
        name: sign * np.sum([_at(gyro.time_s, part, name) for part in parts], axis=0)
        for name in ACC
        if all(part.has(name) for part in parts)
    }
    notes.note(f"the acceleration in {acc_file} was interpolated at the gyro's times.")
    return replace(gyro, columns=acc | gyro.columns, notes=notes.texts)


def _as_sensor_logger_writes(export: Export, notes: Notes) -> tuple[int, dict[str, Unit]]:
    """Unless it is set to standardise, an iPhone keeps Apple's sign, and its g if uncalibrated."""
    metadata = _require(beside(export.gyro, SENSOR_LOGGER, "Metadata"), notes)
    keys, values, *_ = f"{metadata}\n".lower().split("\n")
    delimiter = max(",;\t", key=keys.count)
    about = dict(zip(cells.split(keys, delimiter), cells.split(values, delimiter), strict=False))
    if about.get("platform") not in ("ios", "android"):
        raise notes.error("Metadata.csv names no platform, which sets the acceleration's sign.")
    is_apples = about["platform"] == "ios" and about.get("standardisation") != "true"
    if is_apples:
        notes.note("the iPhone's acceleration was negated.")
    in_g = is_apples and "Uncalibrated" in os.path.basename(export.acc[0])
    units = dict.fromkeys(ACC, names.units_of(ACC[0])["g" if in_g else "mps2"])
    return -1 if is_apples else 1, units | dict.fromkeys(GYRO, names.units_of(GYRO[0])["rads"])


def _require(path: str, notes: Notes) -> str:
    if not (head := text.head(path)):
        file = os.path.basename(path)
        raise notes.error(f"{file} is missing or empty. Record it too, and keep the whole export.")
    return head


def _at(time_s: Floats, part: Recording, name: str) -> Floats:
    """No values are made up across a gap."""
    after = np.searchsorted(part.time_s, time_s).clip(1, len(part.time_s) - 1)
    in_gap = part.time_s[after] - part.time_s[after - 1] > longest_usual_step_s(part.time_s)
    return np.where(in_gap, np.nan, np.interp(time_s, part.time_s, part.columns[name]))
