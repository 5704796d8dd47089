"""What every report is made of. A page is one file with nothing to fetch, and all text is escaped here."""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from surefoot_host._reports.words import TERRAINS

STATIC = Path(__file__).with_name("static")
PAGE_START = '<!doctype html>\n<html lang="en" class="surefoot"><meta charset="utf-8">'
_LONG_WORD = 16  # characters
_WIDEST_WORD = 34


def static_text(*names: str) -> str:
    return "".join((STATIC / name).read_text("utf-8") for name in names)


def chart_script() -> str:
    return f'"use strict";\nconst TERRAINS = {json.dumps(TERRAINS)};\n{static_text("chart.js")}'


def page(start: str, title: str, parts: Iterable[str], script: str = "") -> str:
    """The browser is told to run no script but this one, and to fetch nothing."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = [
        start,
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        f"<title>{escape(title)}</title><style>{static_text('theme.css', 'report.css')}</style>",
        f"<h1>{escape(title)}</h1>",
    ]
    return "\n".join([*head, *parts, f"<script>{script}</script>" * bool(script), "</html>\n"])


def note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def is_simulated(notes: Iterable[str]) -> bool:
    return any("simulated" in text.lower() for text in notes)


def simulated_warning(notes: Iterable[str]) -> str:
    warning = "<p>These figures are simulated: they say nothing of a real wearer.</p>"
    return f'<div class="verdict doubt">{warning}</div>' * is_simulated(notes)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Too wide for the screen, it scrolls sideways."""
    if not rows:
        return ""
    lines = [_line("th", header), *(_line("td", row) for row in rows)]
    return f'<div class="scrolls"><table>{"".join(lines)}</table></div>'


def _line(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}{_room_for(cell)}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _room_for(cell: str) -> str:
    """A file's name is one long word, which keeps its column wide and breaks only if it is very long."""
    longest = max(map(len, cell.split()), default=0)
    return f' class="long" style="min-width:{min(longest, _WIDEST_WORD)}ch"' if longest > _LONG_WORD else ""
