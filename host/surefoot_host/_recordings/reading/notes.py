"""What the reader assumed, dropped or doubted in one file."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager

from surefoot_host._base.errors import SurefootError, warn


class NotHere(SurefootError):
    """A table lacks the columns wanted. Another in the same file may have them."""


class BothLegs(SurefootError):
    """A file holds a recording for each of these sensors. `each` then reads them one by one."""

    sensors: Sequence[str] = ()


class TwoClocks(SurefootError):
    """A table's sensors have different rates. An accelerometer and a gyro can then be read one at a time."""


class Notes:
    """Each thing is said once a file, however often it happens. `on_doubt` gets the name and the text."""

    def __init__(self, name: str, on_doubt: Callable[[str, str], None] = lambda *_: None) -> None:
        self.name = name
        self.texts: list[str] = []
        self.titles: dict[str, str] = {}  # the column that each channel came from
        self._on_doubt = on_doubt
        self._tallies: dict[str, tuple[int, str]] = {}  # how often, and where first

    def note(self, text: str, is_doubt: bool = False) -> None:
        """For `inspect` and the report."""
        if text not in self.texts:
            self.texts.append(text)
            if is_doubt:
                self._on_doubt(self.name, text)

    def doubt(self, text: str) -> None:
        """A note that is also a warning."""
        self.note(text, is_doubt=True)

    def count(self, what: str, lines: Collection[float], example: str = "") -> None:
        """Adds these lines, if there are any, to a tally, which `close` turns into one warning."""
        if len(lines):
            first = f"line {int(next(iter(lines)))}" + (f": {example}" if example else "")
            count, first = self._tallies.get(what, (0, first))
            self._tallies[what] = count + len(lines), first

    def tallies(self) -> list[str]:
        return [
            f"{what}: {count} ({'on' if count == 1 else 'the first on'} {first})"
            for what, (count, first) in self._tallies.items()
        ]

    def close(self) -> None:
        for text in self.tallies():
            self.doubt(f"{text}.")

    def error(
        self, text: str, line: int | None = None, kind: type[SurefootError] = SurefootError
    ) -> SurefootError:
        return kind(f"{self.name}: {text}" if line is None else f"{self.name}, line {line}: {text}")

    @contextmanager
    def if_damaged(self, text: str) -> Iterator[None]:
        """Around a library's reader, which passes on whatever a damaged file makes it raise."""
        try:
            yield
        except SurefootError:
            raise
        except Exception as error:
            raise self.error(text) from error


def aloud(name: str, text: str) -> None:
    warn(f"{name}: {text}")


def quoted(text: str) -> str:
    """A user's text, short and harmless enough for a message."""
    text = "".join(character if character.isprintable() else "?" for character in text.strip()[:61])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(texts: list[str], most: int = 20) -> str:
    shown = ", ".join(quoted(text) for text in texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most} more"
