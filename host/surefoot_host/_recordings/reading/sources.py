"""From what the user names (files, folders, wildcards, manifests) to the recordings meant."""

import glob
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.files import StrPath
from surefoot_host._recordings.reading.files.exports import Export, export_with, exports_among
from surefoot_host._recordings.reading.files.manifest import Kind, entries, kind_of
from surefoot_host._recordings.reading.files.text import members
from surefoot_host._recordings.reading.tables.from_arrays import Frame
from surefoot_host._recordings.recording import Recording

File = StrPath | Recording | Frame
Files = File | Iterable[File]

_TABLE = re.compile(r"\.(csv|tsv|lvm|xlsx|xlsm|sf)(\.gz)?$", re.IGNORECASE)
_TEXT = re.compile(r"\.(txt|log|dat)(\.gz)?$", re.IGNORECASE)
_SECOND_BEST = re.compile(r"\.(zip|mat|npz|c3d|sto|mot)$", re.IGNORECASE)  # beside a CSV file, seldom a walk


@dataclass(frozen=True)
class Source:
    """A recording's file, with what a manifest says about it."""

    name: str
    labels: dict[str, float | str] = field(default_factory=dict)
    person: str = ""
    export: Export | None = None  # if it takes several files
    frame: Frame | None = field(default=None, compare=False)  # if it is no file
    listings: tuple[dict[str, str], ...] = ()  # a manifest's lines for it, as typed and less the file
    sensor: str = ""  # if it is one leg of a file that holds both

    def __fspath__(self) -> str:
        return self.name


def expand(files: Files) -> list[Source | Recording]:
    """Each recording once, in the order given, and folders in the order of their names."""
    found: dict[object, Source | Recording] = {}
    for file in [files] if isinstance(files, str | os.PathLike | Recording | Frame) else files:
        if isinstance(file, Frame):
            file = Source(f"DataFrame {len(found) + 1}", frame=file)
        if isinstance(file, Recording) or (isinstance(file, Source) and file.frame is not None):
            found[len(found)] = file
            continue
        for source in [file] if isinstance(file, Source) else _sources(os.fspath(file)):
            key = os.path.realpath(source.name)
            earlier = found.get(key)
            found[key] = _merged(earlier, source) if isinstance(earlier, Source) else source
    if not found:
        raise SurefootError("No recordings were given.")
    return list(found.values())


def is_board_log(name: str) -> bool:
    return name.lower().endswith(".sf")


def folder_of(path: str) -> str:
    """It stands for the person, unless a manifest names one."""
    return os.path.dirname(os.path.abspath(path))


def _merged(first: Source, second: Source) -> Source:
    for label in first.labels.keys() & second.labels.keys():
        if first.labels[label] != second.labels[label]:
            raise SurefootError(
                f"{first.name} is listed with {label} {first.labels[label]} and {second.labels[label]}."
            )
    listings = first.listings + tuple(one for one in second.listings if one not in first.listings)
    return replace(
        first, labels=first.labels | second.labels, person=first.person or second.person, listings=listings
    )


def _sources(name: str) -> Iterator[Source]:
    paths = _matches(name)
    if not paths:
        what = "no file matches this" if glob.has_magic(name) else "there is no such file or folder"
        raise SurefootError(f"{name or repr(name)}: {what}.")
    for path in paths:
        if _holds_files(path):
            yield from _in_folder(path)
        elif not is_board_log(path) and kind_of(path) is Kind.MANIFEST:
            yield from _in_manifest(path)
        else:
            yield _named(path)


def _matches(name: str) -> list[str]:
    """Windows shells pass wildcards on as they are."""
    if os.path.exists(name) or any(map(members, map(str, Path(name).parents))):
        return [name]
    return sorted(glob.glob(os.path.expanduser(name), recursive=True)) if "\0" not in name else []


def _holds_files(path: str) -> bool:
    return os.path.isdir(path) or members(path) is not None


def _named(path: str) -> Source:
    export = export_with(path)
    return Source(export.gyro if export else path, export=export)


def _in_folder(folder: str) -> list[Source]:
    """A zip file is a folder too."""
    sources: list[Source] = []
    for source in _under(folder):
        path = source.name
        kind = Kind.RECORDING if source.export or is_board_log(path) else kind_of(path)
        if kind is Kind.MANIFEST:
            sources += _in_manifest(path)
        elif kind is Kind.RESULTS or (kind is Kind.PROSE and not _TABLE.search(path)):
            warn(f"{path} was skipped: it holds {kind.value}, not a recording.")
        else:
            sources.append(source)
    if not sources and os.path.isfile(folder) and (suffix := Path(folder).suffix.lower()) not in ("", ".zip"):
        raise SurefootError(f"{folder}: {suffix} files cannot be read. Export the recording as CSV or .xlsx.")
    if not sources:
        raise SurefootError(
            f"{folder}: it holds no recordings, such as .csv, .txt, .xlsx, .zip, .mat or .c3d files."
        )
    return sources


def _under(root: str) -> list[Source]:
    sources: list[Source] = []
    second_best: list[Source] = []
    whole: set[Path] = set()  # folders that are one recording
    for folder, paths in sorted(_files_by_folder(root).items()):
        if whole & {*folder.parents}:
            continue
        exports = list(exports_among(paths))
        if export := next((export for export in exports if export.is_whole_folder), None):
            whole.add(folder)
            sources.append(Source(str(folder), export=export))
            continue
        sources += [Source(export.gyro, export=export) for export in exports]
        taken = {path for export in exports for path in (export.gyro, *export.acc)}
        for path in paths:
            if path not in taken and not any(export.has_beside_it(path) for export in exports):
                (second_best if _SECOND_BEST.search(path) else sources).append(Source(path))
    if not any(source.export or kind_of(source.name) is Kind.RECORDING for source in sources):
        for source in second_best:
            sources += _under(source.name) if _holds_files(source.name) else [source]
    if len(sources) == 1 and os.path.isfile(root):  # a zip file of one walk is no person's folder
        return [replace(sources[0], person=folder_of(root))]
    return sorted(sources, key=lambda source: Path(source.name))


def _files_by_folder(root: str) -> dict[Path, list[str]]:
    def shown(name: str) -> bool:  # not hidden, nor Excel's lock file, nor what macOS adds to a zip
        return not name.startswith((".", "~$", "__MACOSX"))

    def refuse(error: OSError) -> None:
        raise SurefootError(f"{error.filename}: it cannot be read: {error.strerror}.")

    paths = [Path(path) for path in members(root) or []]
    for parent, folders, files in os.walk(root, onerror=refuse) if os.path.isdir(root) else ():
        folders[:] = filter(shown, folders)
        paths += [Path(parent, file) for file in files]
    by_folder: dict[Path, list[str]] = {}
    for path in paths:
        is_data = any(kind.search(path.name) for kind in (_TABLE, _TEXT, _SECOND_BEST))
        if is_data and all(map(shown, path.relative_to(root).parts)):
            by_folder.setdefault(path.parent, []).append(str(path))
    return by_folder


def _in_manifest(manifest: str) -> Iterator[Source]:
    folder = os.path.dirname(manifest)
    for entry in entries(manifest):
        spellings = [name.replace("\\", "/") for name in entry.file_readings]
        spellings += [unicodedata.normalize(form, spellings[0]) for form in ("NFC", "NFD")]  # macOS uses both
        exact = [path for name in spellings if os.path.exists(path := os.path.join(folder, name))]
        paths = exact[:1] or _matches(os.path.join(glob.escape(folder), spellings[0]))
        if not paths:
            raise SurefootError(
                f"{manifest}, line {entry.line}: there is no file {os.path.join(folder, spellings[0])}. "
                "Names count from the manifest's folder."
            )
        for path in paths:
            for source in _under(path) if _holds_files(path) else [_named(path)]:
                name, person = os.path.normpath(source.name), entry.person or source.person
                if os.path.realpath(name) != os.path.realpath(manifest):
                    yield replace(
                        source, name=name, labels=entry.labels, person=person, listings=(entry.cells,)
                    )
