"""Working through many recordings, so that a bad one does not cost the others their results."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from surefoot_host._base.errors import SurefootError
from surefoot_host._recordings.reading.notes import BothLegs
from surefoot_host._recordings.reading.sources import Source
from surefoot_host._recordings.recording import Recording

T = TypeVar("T")


class PartlyFailed(SurefootError):
    """Raised after the last result of a batch. The results before it are good, and are to be kept."""


def each(
    sources: Sequence[Source | Recording], work: Callable[[Source | Recording], Iterable[T]]
) -> Iterator[T]:
    """What `work` gives for each leg of every source, and then one error that names those that failed."""
    failures: list[tuple[str, SurefootError]] = []
    waiting, count = list(reversed(sources)), len(sources)
    while waiting:
        source = waiting.pop()
        try:
            yield from work(source)
        except SurefootError as error:
            if isinstance(error, BothLegs) and isinstance(source, Source) and not source.sensor:
                waiting += [replace(source, sensor=sensor) for sensor in reversed(error.sensors)]
                count += len(error.sensors) - 1
            else:
                failures.append((source.name, error))
    if not failures:
        return
    if len(failures) == count and len({str(error) for _, error in failures}) == 1:
        raise failures[0][1]  # one file, or a fault in the options
    causes = [f"{error}" if name in str(error) else f"{name}: {error}" for name, error in failures]
    kind = PartlyFailed if len(failures) < count else SurefootError
    raise kind("\n  ".join([f"{len(failures)} of {count} recordings failed:", *causes]))
