"""Rewrites a board's modules so that they take less of its memory, and give the same results.

It relies on three things. Code that is not linked uses only a root's names. A name that is looked up
as text is written out in some string. And importing a module does nothing but define it.
"""

import ast
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from surefoot_host._firmware.linker import folding, joining, naming, pruning, symbols
from surefoot_host._firmware.linker.program import Origin, origins_by_line


@dataclass(frozen=True)
class Linked:
    texts: dict[str, str]  # by module
    origins: dict[str, dict[int, Origin]]  # of each module's lines
    real_names: dict[str, dict[str, str]]  # of each "global" and "attribute" that was renamed


def link(
    sources: Mapping[str, str],
    roots: Collection[str],
    *,
    runtime: str = "micropython",
    processor: str | None = None,
    together: Collection[str] = (),
) -> Linked:
    """`roots` keep their names: those in `__all__`, if there is one. With a `processor`, viper is kept.

    A module that a function imports stays in a file of its own, unless it is one of `together`.
    """
    program = symbols.resolve(sources, roots)
    folding.fold(program, processor)
    kept = naming.kept_attributes(program)
    pruning.prune(program, kept)
    files, homes = joining.join(program, together)
    real_names = naming.shorten(program, files, homes, kept, runtime)
    texts = {name: ast.unparse(tree) for name, tree in files.items()}
    return Linked(texts, {name: origins_by_line(files[name], texts[name]) for name in files}, real_names)
