"""The tables in a file of text, each with its layout and its rows."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, groupby
from operator import itemgetter

from surefoot_device._link.lines import FIRST_MARK, MARK
from surefoot_host._recordings.reading.cells import plain_number
from surefoot_host._recordings.reading.files import capture, text
from surefoot_host._recordings.reading.files.exports import beside
from surefoot_host._recordings.reading.files.text import Block
from surefoot_host._recordings.reading.names import meaning
from surefoot_host._recordings.reading.notes import Notes
from surefoot_host._recordings.reading.options import Wishes
from surefoot_host._recordings.reading.tables import sections
from surefoot_host._recordings.reading.tables.columns import Column
from surefoot_host._recordings.reading.tables.layout import Layout, find_layout
from surefoot_host._recordings.reading.tables.rows import RowBlocks, RowReader, Table
from surefoot_host._recordings.reading.tools import FLAGS, replaced, tool_of


def text_tables(path: str, wishes: Wishes, notes: Notes) -> Iterator[Table]:
    """Going on to the next table skips what is left of the one before."""
    raw = text.blocks(path, notes, text.BLOCK_BYTES)
    first = next(raw, Block(1, ""))
    monitored_s = capture.monitored_s(first)
    first, blocks = _cleaned(first, raw, notes)
    tool = tool_of(first.text)
    blocks = (replace(block, text=replaced(block.text, tool.edits)) for block in chain([first], blocks))
    tables = (map(itemgetter(1), one) for _, one in groupby(sections.numbered(blocks, tool), itemgetter(0)))

    def rows(layout: Layout, blocks: Iterator[Block], columns: list[Column]) -> RowBlocks:
        reader = RowReader(layout, columns, notes)
        block = next(blocks)
        for following in blocks:
            yield reader.read(block), following.first_line
            block = following
        yield reader.read(block), None
        if other := next(tables, None):
            said = f"another table begins after line {next(other).first_line - 1}, and was not read."
            notes.note(said, is_doubt=not tool.header)

    for blocks in tables:
        first = next(blocks)
        lines = first.text.split("\n")
        layout = find_layout(lines, wishes.columns.values(), tool, notes)
        if not any(map(meaning, layout.header)) and not re.search("[0-9]", first.text):
            raise notes.error("it holds no table of numbers: there are no rows of data.")
        above, below = lines[: layout.start], lines[layout.start :]
        if monitored_s:
            layout = replace(layout, monitor_rate_hz=sum(map(bool, below[1:])) / monitored_s)
        if tool.rate:
            stated = text.head(beside(path, tool, tool.rate_file)) if tool.rate_file else "\n".join(above)
            rates_hz = [tool.to_hz(plain_number(rate)) for rate in re.findall(tool.rate, stated, FLAGS)]
            layout = replace(layout, rates_hz=[rate for rate in rates_hz[-1:] if rate >= 1])
        first = Block(first.first_line + layout.start, "\n".join(below), first.unfinished)
        yield Table(layout, partial(rows, layout, chain([first], blocks)))


def _cleaned(first: Block, raw: Iterator[Block], notes: Notes) -> tuple[Block, Iterator[Block]]:
    first = capture.plain(first)
    blocks: Iterator[Block] = map(capture.plain, raw)
    if capture.is_wrapped(first):
        first, blocks = capture.unwrapped(first), map(capture.unwrapped, blocks)
    if not first.text.strip(" \t\n,;"):
        raise notes.error("the file is empty." if next(blocks, None) is None else "it starts with no data.")
    if capture.drops_zeros(first):
        notes.note("the digits after the seconds count milliseconds, so 59.79 was read as 59.079.")
        first, blocks = capture.with_zeros(first), map(capture.with_zeros, blocks)
    lines = first.text.split("\n")
    marks = (MARK.decode(), FIRST_MARK.decode())
    if sum(line.startswith(marks) for line in lines[:50]) >= min(5, len(lines)):
        raise notes.error(
            "it is a board's own stream or log. `surefoot record` and `surefoot pull` save those as CSV."
        )
    if names := capture.value_names(lines):
        blocks = (capture.as_table(block, names) for block in blocks)
        first = Block(0, "\t".join(names) + "\n" + capture.as_table(first, names).text, first.unfinished)
    return first, blocks
