"""The report of a fit."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from html import escape

from surefoot import __version__
from surefoot_host._recordings.recording import Recording
from surefoot_host._reports.blocks import Block, Plot, SectionFit, Table, Text, Verdict
from surefoot_host._reports.drawing import svg
from surefoot_host._reports.markup import PAGE_START, note, page, simulated_warning, table


def render(
    verdict: Verdict, fits: Sequence[SectionFit], left_out: Mapping[str, str], recordings: Sequence[Recording]
) -> str:
    minutes = sum(float(recording.time_s[-1] - recording.time_s[0]) for recording in recordings) / 60
    advice = "".join(f"<p>{escape(line)}</p>" for line in verdict.advice)
    parts = [
        f'<div class="verdict {verdict.grade}"><p><b>{escape(verdict.headline)}</b></p>{advice}</div>',
        note(
            f"{len(recordings)} recording{'s' * (len(recordings) > 1)}, {minutes:.1f} minutes. "
            f"Surefoot {__version__}, a research tool."
        ),
        simulated_warning(text for recording in recordings for text in recording.notes),
        *(_verdict(number, fit) for number, fit in enumerate(fits)),
        *(note(f"Left out, {title}: {why}") for title, why in left_out.items()),
    ]
    for number, fit in enumerate(fits):
        parts.append(f'<h2 id="part{number}">{escape(fit.title)}</h2><p>{escape(fit.verdict)}</p>')
        parts.extend(piece for block in fit.blocks() for piece in block_html(block))
    rows = [[r.name, f"{r.time_s[-1] - r.time_s[0]:.0f}", " ".join(r.notes)] for r in recordings]
    parts += ["<h2>Recordings</h2>", table(["File", "Seconds", "Assumed or dropped"], rows)]
    return page(PAGE_START, "Surefoot fit report", parts)


def _verdict(number: int, fit: SectionFit) -> str:
    kind = " useless" if fit.section.get("useless") else " doubt" if fit.warnings else ""
    warnings = "".join(f"<p>Warning: {escape(warning)}</p>" for warning in fit.warnings)
    title = f'<a href="#part{number}"><b>{escape(fit.title)}</b></a>'
    return f'<div class="verdict{kind}"><p>{title}: {escape(fit.verdict)}</p>{warnings}</div>'


def block_html(block: Block) -> Iterator[str]:
    if isinstance(block, Text):
        tag = "pre" if block.preformatted else "p"
        yield f"<{tag}>{escape(block.text)}</{tag}>"
        return
    yield f"<h3>{escape(block.title)}</h3>"
    yield table(block.header, block.rows) if isinstance(block, Table) else _image(block)
    if block.caption:
        yield note(block.caption)


def _image(plot: Plot) -> str:
    encoded = base64.b64encode(svg(plot).encode()).decode()
    return f'<img alt="{escape(plot.title)}" src="data:image/svg+xml;base64,{encoded}">'
