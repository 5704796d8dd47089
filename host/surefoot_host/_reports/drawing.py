"""A plot as SVG. Importing matplotlib and laying its figures out would take a quarter of a fit's time."""

import math
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from surefoot_host._base.terminal import printable
from surefoot_host._recordings.recording import Floats
from surefoot_host._reports.blocks import COLOURS, Panel, Plot, Series

_WIDTH, _LINE, _LETTER = 648, 13, 5.4  # in points: of the whole, of a line of text, and of a letter
_DASHES = {"--": "5 2", "-": "none", ":": "1 2"}
_MARKS = {  # from the point that they mark
    ".": "m-1.3 0a1.3 1.3 0 1 0 0-.01z",
    "o": "m-2.3 0a2.3 2.3 0 1 0 0-.01z",
    "x": "m-2-2l4 4m0-4l-4 4",
    "s": "m-2-2h4v4h-4z",
    "D": "m0-3l3 3-3 3-3-3z",
    "^": "m0-3l2.6 5h-5.2z",
    "v": "m0 3l2.6-5h-5.2z",
    "<": "m-3 0l5 2.6v-5.2z",
    ">": "m3 0l-5 2.6v-5.2z",
}


def svg(plot: Plot) -> str:
    panels, across = plot.panels, plot.across or len(plot.panels)
    keys = {one.label: one for panel in panels for one in _coloured(panel) if one.label}
    legend = min(36 + _widest(list(keys)), _WIDTH / 3) * bool(keys)
    every = [one for panel in panels for one in panel.series]
    xs = [_range([one.x for one in panel.series], panel.x_range) for panel in panels]
    ys = [
        _range([one.y for one in (every if plot.same_y else panel.series)], panel.y_range) for panel in panels
    ]
    y_ticks = [_ticks(ends, plot.height / 30, panel.y_names) for panel, ends in zip(panels, ys, strict=True)]
    left = _widest([name for ticks in y_ticks for name in ticks.values()]) + 8 + _LINE
    width = (_WIDTH - legend) / across - left - 10
    parts, top = [], 0.0
    for first in range(0, len(panels), across):
        row = panels[first : first + across]
        top += 6 + _LINE * any(panel.title for panel in row)
        slant = max(_widest(one.x_names) * (len(one.x_names) * _widest(one.x_names) > width) for one in row)
        for at, panel in enumerate(row, first):
            drawn = "".join(_panel(panel, xs[at], ys[at], y_ticks[at], width, plot.height, left, 0.7 * slant))
            corner = f"{left + at % across * (left + width + 10):.1f} {top:.1f}"
            parts.append(f'<g transform="translate({corner})">{drawn}</g>')
        top += plot.height + 0.7 * slant + _LINE * (1.5 + any(panel.x_label for panel in row))
    for at, (label, one) in enumerate(keys.items(), 1):
        x, y = _WIDTH - legend + np.array([4.0, 14, 24]), np.full(3, _LINE * at + 3.0)
        parts += [_series(one, x, y, slice(1, 2)), _text(label, x[2] + 5, y[0] + 3, "start")]
    height = round(max(top, _LINE * (len(keys) + 1)))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" font-size="9" '
        f'font-family="sans-serif" stroke-linejoin="round"><rect width="100%" height="100%" fill="white"/>'
        f"{''.join(parts)}</svg>"
    )


def _panel(
    panel: Panel,
    xs: Floats,
    ys: Floats,
    y_ticks: dict[float, str],
    width: float,
    height: float,
    left: float,
    slant: float,
) -> Iterator[str]:
    def places(values: object, ends: Floats, size: float) -> Floats:
        share = (np.asarray(values, dtype=float) - ends[0]) / (ends[1] - ends[0])
        return np.asarray(size * share.clip(-99, 99))  # an endless line ends far out of sight

    yield f'<svg width="{width:.1f}" height="{height}">'  # which cuts off what is outside
    for one in _coloured(panel):
        x, y = np.broadcast_arrays(places(one.x, xs, width), height - places(one.y, ys, height))
        yield _series(one, x, y)
    yield "</svg>"
    lines = f"M0 0V{height}H{width:.1f}"
    room = 25 + _widest(list(_ticks(xs, 8).values()))
    for value, name in _ticks(xs, width / room, panel.x_names).items():
        lines += f"M{(at := float(places(value, xs, width))):.1f} {height}v3"
        yield _text(name, at, height + _LINE, "end" if slant else "middle", -45 * bool(slant))
    for value, name in y_ticks.items():
        lines += f"M0 {(at := height - float(places(value, ys, height))):.1f}h-3"
        yield _text(name, -5, at + 3, "end")
    yield f'<path d="{lines}" fill="none" stroke="black" stroke-width=".7"/>'
    yield _text(panel.title, width / 2, -5)
    yield _text(panel.x_label, width / 2, height + slant + 2 * _LINE, most=width + 20)
    yield _text(panel.y_label, 10 - left, height / 2, turn_deg=-90, most=height + 20)


def _coloured(panel: Panel) -> list[Series]:
    return [
        one._replace(colour=one.colour or COLOURS[at % len(COLOURS)]) for at, one in enumerate(panel.series)
    ]


def _series(one: Series, x: Floats, y: Floats, marked: slice = slice(None)) -> str:
    """A point that is not a number breaks the line."""
    known = np.isfinite(x + y).ravel()
    points = np.array(
        [f"{a:.1f} {b:.1f}" for a, b in zip(x.ravel().tolist(), y.ravel().tolist(), strict=True)], object
    )
    line = "".join(np.where(np.r_[False, known][:-1], "L", "M")[known].astype(object) + points[known])
    if one.style == "area":
        return f'<path d="{line}" fill="{one.colour}" opacity=".17"/>'
    mark, dash = _MARKS.get(one.style[:1], ""), _DASHES.get(one.style.lstrip("".join(_MARKS)))
    marks = "".join(f"M{point}{mark}" for point in points[marked][known[marked]] if mark)
    return (
        f'<g stroke="{one.colour}" fill="{one.colour}" stroke-width=".8"><path d="{marks}"/>'
        + f'<path d="{line}" fill="none" stroke-width="{one.width}" stroke-dasharray="{dash}"/>' * bool(dash)
        + "</g>"
    )


def _range(values: Sequence[object], given: tuple[float, float] | None) -> Floats:
    every = np.concatenate([[], *(np.ravel(np.asarray(one, dtype=float)) for one in values)])
    known = every[np.isfinite(every)]
    low, high = (known.min(), known.max()) if len(known) else (0, 0)
    air = 0.05 * ((high - low) or abs(high) or 1)
    return np.array(given or (low - air, high + air), dtype=float)


def _ticks(ends: Floats, most: float, names: Sequence[str] = ()) -> dict[float, str]:
    if names:
        return dict(enumerate(names))
    low, high = ends
    rough = (high - low) / max(most, 5)  # which leaves two or more
    step = min(
        size for each in (1, 2, 5, 10) if (size := each * 10.0 ** math.floor(math.log10(rough))) >= rough
    )
    values = [step * at for at in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return {value: f"{value:.12g}".replace("-", "\N{MINUS SIGN}") for value in values}


def _widest(texts: Sequence[str]) -> float:
    return _LETTER * max(map(len, texts), default=0)


def _text(
    text: str, x: float, y: float, anchor: str = "middle", turn_deg: int = 0, most: float = _WIDTH
) -> str:
    size = f' font-size="{9 * most / _widest([text]):.1f}"' if _widest([text]) > most else ""
    place = f'transform="translate({x:.1f} {y:.1f})rotate({turn_deg})" text-anchor="{anchor}"'
    return f"<text {place}{size}>{escape(printable(text))}</text>" * bool(text)
