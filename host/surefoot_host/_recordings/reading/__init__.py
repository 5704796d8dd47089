"""Reading recordings as people have them. One reader serves every command.

`sources` finds the recordings, and `reader` takes each through three steps: `files`, `tables` and `values`.
`parts` joins an export of several files. What is known about each tool is in `tools`, and about names and
units in `names`.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._recordings.reading.batch import PartlyFailed, each
from surefoot_host._recordings.reading.files.manifest import role_of
from surefoot_host._recordings.reading.labels import FILE_LABELS
from surefoot_host._recordings.reading.notes import BothLegs, Notes, aloud, listed
from surefoot_host._recordings.reading.options import ReadOptions, Wishes, checked
from surefoot_host._recordings.reading.parts import export_pieces, file_pieces
from surefoot_host._recordings.reading.reader import joined
from surefoot_host._recordings.reading.sources import File, Files, Source, expand, folder_of, is_board_log
from surefoot_host._recordings.recording import Recording

__all__ = [
    "File",
    "Files",
    "PartlyFailed",
    "ReadOptions",
    "each",
    "expand",
    "read_recording",
    "read_recordings",
    "read_with_titles",
    "stream_recording",
]


def read_recording(source: File, **options: Unpack[ReadOptions]) -> Recording:
    """One file, in Surefoot's names and units. Its `notes` say what was assumed or dropped."""
    return joined(stream_recording(source, **options))


def stream_recording(source: File, **options: Unpack[ReadOptions]) -> Iterator[Recording]:
    """One file as consecutive pieces, so that memory does not grow with its length."""
    wishes = checked(options)
    only, *others = expand([source])
    if others:
        raise SurefootError(f"{source} stands for {len(others) + 1} recordings; name one of them.")
    return _pieces(only, wishes, Notes(only.name, aloud))


def read_recordings(files: Files, **options: Unpack[ReadOptions]) -> list[Recording]:
    """Every recording in files, folders, wildcards and manifests. Like warnings are given once."""
    wishes = checked(options)
    sources = expand(files)
    paths = [source.name for source in sources if isinstance(source, Source)]
    for rule in wishes.labels:
        if paths and rule.pattern and not any(map(rule.matches, paths)):
            raise SurefootError(
                f"--label {rule.pattern}:{rule.label}: none of the files is called {rule.pattern}."
            )
    doubts: dict[str, list[str]] = {}

    def collect(name: str, text: str) -> None:
        doubts.setdefault(text, []).append(name)

    def read(source: Source | Recording) -> list[Recording]:
        notes = Notes(source.name, collect)
        listings = source.listings if isinstance(source, Source) else ()
        if unused := [name for listing in listings[:1] for name in listing if not role_of(name)]:
            notes.doubt(
                f"the manifest's columns not used: {listed(unused)}. The labels are {', '.join(FILE_LABELS)}."
            )
        try:
            return [joined(_pieces(source, wishes, notes))]
        except BothLegs as error:  # a profile is for one leg
            raise SurefootError(str(error)) from None

    try:
        recordings = list(each(sources, read))
    except PartlyFailed as error:  # a result from part of the walks would be a surprise
        raise SurefootError(f"{error}\nMend or leave out what failed; the others were not used.") from None
    for text, (first, *others) in doubts.items():
        warn(f"{first} and {len(others)} more: {text}" if others else f"{first}: {text}")
    return recordings


def read_with_titles(
    source: Source | Recording, **options: Unpack[ReadOptions]
) -> tuple[Recording, dict[str, str]]:
    """A recording, and the column that each channel came from. Doubts are left in its notes."""
    notes = Notes(source.name)
    return joined(_pieces(source, checked(options), notes)), notes.titles


def _pieces(source: Source | Recording, wishes: Wishes, notes: Notes) -> Iterator[Recording]:
    if isinstance(source, Recording):
        return iter([source])
    if is_board_log(source.name):
        raise notes.error(
            "it is a board's own log, which only `replay` reads. `pull` turns one of samples into CSV."
        )
    for label in source.labels.keys() & wishes.units.keys():
        notes.doubt(f"its {label} comes from a manifest, to which --unit does not apply; write 5% there.")
    # A label for named files wins over the manifest's, and that over one for every file.
    general = {rule.label: rule.value for rule in wishes.labels if not rule.pattern}
    named = {rule.label: rule.value for rule in wishes.labels if rule.pattern and rule.matches(source.name)}
    labels, person = general | source.labels | named, source.person or folder_of(source.name)
    source = replace(source, labels=labels, person=person)
    if source.export and source.export.acc:
        return export_pieces(source, source.export, wishes, notes)
    return file_pieces(source, replace(wishes, sensors=[source.sensor]) if source.sensor else wishes, notes)
