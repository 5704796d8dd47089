"""Tables that come as arrays and not as text: a pandas DataFrame, or a MATLAB, NPZ or C3D file."""

import os
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any, Literal, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from surefoot_host._recordings.reading import cells, limits, names
from surefoot_host._recordings.reading.files import text
from surefoot_host._recordings.reading.notes import Notes, quoted
from surefoot_host._recordings.reading.tables import preamble
from surefoot_host._recordings.reading.tables.columns import Column
from surefoot_host._recordings.reading.tables.layout import Layout
from surefoot_host._recordings.reading.tables.rows import LINE, RowBlocks, Table, from_cells
from surefoot_host._recordings.reading.tools import tool_of

_MATLAB_PACKED = 15  # miCOMPRESSED


@runtime_checkable
class Frame(Protocol):
    """A pandas DataFrame, known by its methods so that pandas need not be installed."""

    def itertuples(self) -> Any: ...
    def to_numpy(self) -> Any: ...


@dataclass(frozen=True)
class _Array:
    group: str
    name: str
    values: NDArray[Any]
    unit: str = ""


def frame_table(frame: Frame, notes: Notes) -> Table:
    return _table(list(_of_frame(frame, "")), [], notes)


def binary_table(path: str, notes: Notes) -> Table | None:
    """None for any other kind of file."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):  # a pipe can be read only once
        return None
    with open(path, "rb") as file:
        kind = text.other_format(file.read(256))
    readers = {text.MATLAB: _matlab_table, text.C3D: _c3d_table, text.NPZ: _npz_table}
    if kind not in readers:
        return None
    damaged = f"it is {kind}, which cannot be read: it is damaged or cut short. Copy it again."
    with notes.if_damaged(damaged), warnings.catch_warnings():
        warnings.filterwarnings("ignore", f"(?!{re.escape(path)})")  # the library's, of parts not read
        return readers[kind](path, notes)


def _table(arrays: list[_Array], rates_hz: list[float], notes: Notes) -> Table:
    if not arrays:
        raise notes.error("it holds no columns of numbers.")
    header, units = [array.name for array in arrays], [array.unit for array in arrays]
    places = cells.spread(range(max(len(array.values) for array in arrays)))
    sample = [[_cell(one.values[at]) if at < len(one.values) else "" for one in arrays] for at in places]
    tool, groups = tool_of("\t".join(header) + "\t"), [array.group for array in arrays]
    layout = Layout(header, units, groups, sample, len(arrays), tool, rates_hz=rates_hz)
    return Table(layout, partial(_rows, arrays, notes))


def _rows(arrays: list[_Array], notes: Notes, columns: list[Column]) -> RowBlocks:
    count = len(arrays[columns[0].index].values)
    rows = {LINE: np.arange(1.0, count + 1)}
    for column in columns:
        values = arrays[column.index].values
        if len(values) != count:
            raise notes.error(
                f"{columns[0].title} has {count} values and {column.title} has {len(values)}, "
                "so they are not one table. Choose others with --column CHANNEL=NAME, or give --rate HZ."
            )
        if values.dtype.kind not in "biuf" or column.channel in (names.TERRAIN, names.DEVICE):
            values = from_cells(list(map(_cell, values)), column, notes)
        rows[column.channel] = np.where(np.abs(values) <= limits.MAX_VALUE, values.astype(float), np.nan)
    yield rows, None


def _c3d_table(path: str, notes: Notes) -> Table:
    import c3d

    with open(path, "rb") as file:
        reader = c3d.Reader(file)
        if not reader.analog_used:
            raise notes.error("it is a C3D file, which cannot be read: it has no analog channels.")
        values = np.hstack([analog for _, _, analog in reader.read_frames(copy=True)])
    if values.shape[1] < reader.analog_sample_count:
        notes.doubt("the C3D file is cut short; what comes before the cut was read.")
    stated = reader.get("ANALOG:UNITS")
    units = [*(stated.string_array if stated else ()), *[""] * len(values)]
    arrays = [
        _Array("", str(label).strip(" \0"), channel, str(unit).strip(" \0"))
        for label, channel, unit in zip(reader.analog_labels, values, units, strict=False)
    ]
    return _table(arrays, [float(reader.analog_rate)], notes)


def _npz_table(path: str, notes: Notes) -> Table:
    with zipfile.ZipFile(path) as archive:
        _check_bytes((entry.file_size for entry in archive.infolist()), notes)
    variables = {}
    with np.load(path, allow_pickle=False) as arrays:
        for name in arrays:
            try:
                one = arrays[name]
            except ValueError:  # loading Python objects would run the file's own code
                notes.doubt(f"{quoted(name)} is not a plain array, and was left out.")
            else:
                variables[name] = {key: one[key] for key in one.dtype.names} if one.dtype.names else one
    return _variables_table(variables, notes)


def _check_bytes(sizes: Iterable[int], notes: Notes) -> None:
    if any(total > limits.MAX_ARRAY_BYTES for total in accumulate(sizes)):
        raise notes.error(f"it unpacks to over the limit of {limits.MAX_ARRAY_BYTES / 1e6:g} MB. Split it.")


def _matlab_bytes(path: str) -> Iterator[int]:
    """What it unpacks to, bit by bit, since the sizes that a file states may be false."""
    with open(path, "rb") as file:
        order: Literal["big", "little"] = "big" if file.read(128).endswith(b"MI") else "little"
        while tag := file.read(8):
            kind, size = int.from_bytes(tag[:4], order), int.from_bytes(tag[4:], order)
            unpack = zlib.decompressobj().decompress if kind == _MATLAB_PACKED else bytes
            while size and (part := file.read(min(size, 16_384))):
                size -= len(part)
                yield len(unpack(part))


def _hdf5_bytes(path: str) -> list[int]:
    import h5py

    sizes: list[int] = []
    with h5py.File(path) as file:
        file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    return sizes


def _matlab_table(path: str, notes: Notes) -> Table:
    """SciPy reads arrays and structs. Tables and version 7.3 take the extra."""
    from scipy.io import loadmat, matlab

    is_hdf5 = matlab.matfile_version(path)[0] > 1  # version 7.3
    try:
        _check_bytes(_hdf5_bytes(path) if is_hdf5 else _matlab_bytes(path), notes)
        from matio import load_from_mat

        variables = load_from_mat(path, add_table_attrs=True)
    except ImportError:
        # Objects such as tables are kept in the workspace.
        if is_hdf5 or "__function_workspace__" in (variables := loadmat(path)):
            raise notes.error(
                "it is a MATLAB file with a table or of version 7.3, which needs an extra: "
                "pip install 'surefoot[matlab]'."
            ) from None
    return _variables_table(variables, notes)


def _variables_table(variables: Mapping[str, Any], notes: Notes) -> Table:
    arrays = list(_flattened({name: v for name, v in variables.items() if not name.startswith("__")}, "", ""))
    settings = [f"{one.name}={_cell(one.values[0])}" for one in arrays if len(one.values) == 1]
    arrays = [array for array in arrays if len(array.values) > 3]
    if any(len(array.values) > limits.MAX_ARRAY_ROWS for array in arrays):
        raise notes.error(f"it has more rows than the limit of {limits.MAX_ARRAY_ROWS}. Split it.")
    return _table(arrays, preamble.rates_hz("\n".join(settings)), notes)


def _flattened(value: Any, group: str, name: str) -> Iterator[_Array]:
    """Every column of numbers in a variable, under the names of the structs that hold it."""
    path = f"{group}.{name}".strip(".")
    if isinstance(value, Frame):
        yield from _of_frame(value, path)
    elif isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _flattened(inner, path, str(key))
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.names or value.dtype.kind == "O":  # structs and cells
        for at, item in enumerate(value.flat, 1):
            inner = {key: item[key] for key in value.dtype.names} if value.dtype.names else item
            yield from _flattened(inner, group, f"{name}{at}" if value.size > 1 else name)
    elif value.dtype.kind in "biufmM" and value.size and value.ndim <= 2:
        table = np.atleast_2d(value)
        table = table.T if table.shape[0] > table.shape[1] else table
        parts = {1: [""], 3: [".x", ".y", ".z"]}.get(len(table), [f".{at + 1}" for at in range(len(table))])
        if len(table) <= limits.MAX_COLUMNS:
            yield from (_column(group, name + part, row) for part, row in zip(parts, table, strict=True))


def _of_frame(frame: Any, group: str) -> Iterator[_Array]:
    units = frame.attrs.get("VariableUnits") or frame.attrs.get("varUnits") or []  # of a MATLAB table
    labels = [label if isinstance(label, tuple) else (label,) for label in frame.columns]
    for at, (*above, label) in enumerate(labels):
        name = str(label)
        # A MATLAB table's variable of three columns comes as acc_1, acc_2 and acc_3.
        if group and (part := re.fullmatch("(.*)_([123])", name)) and names.meaning(f"{part[1]} x"):
            name = f"{part[1]}.{'xyz'[int(part[2]) - 1]}"
        unit = units[at] if len(units) == len(labels) else ""
        yield _column(" ".join([group, *map(str, above)]).strip(), name, frame.iloc[:, at], unit)
    index = frame.index
    is_clock = index.dtype.kind in "fmM" and not any(map(names.is_time, map(str, frame.columns)))
    if index.nlevels == 1 and (index.name or is_clock):
        name = str(index.name or "")
        yield _column(group, "time" if is_clock and not names.is_time(name) else name, index)


def _column(group: str, name: str, values: Any, unit: str = "") -> _Array:
    """From an array, or from a pandas column with its own kinds of missing value."""
    if values.dtype.kind in "mM":
        zoned = getattr(values.dtype, "tz", None)
        ticks = values.to_numpy(dtype="datetime64[ns]") if zoned else np.asarray(values)
        there = ticks[~np.isnat(ticks)]
        origin = there[0] if len(there) and ticks.dtype.kind == "M" else ticks.dtype.type(0, "s")
        return _Array(group, names.without_unit(name)[0], (ticks - origin) / np.timedelta64(1, "s"), "s")
    if not isinstance(values, np.ndarray):
        values = values.to_numpy(dtype=float if values.dtype.kind in "biuf" else object, na_value=np.nan)
    return _Array(group, name, values, unit)


def _cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.17g}"
    return str(value).strip()
