"""Rewrites a board's modules so that they take less of its memory, and give the same results.

It relies on three things. Code that is not linked uses only a root's names. A name that is looked up
as text is written out in some string. And importing a module does nothing but define it.
"""

import ast
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from surefoot_host._firmware.linker import folding, joining, merging, naming, pruning, symbols, thumb
from surefoot_host._firmware.linker.program import Origin, every, origins_by_line, rewrite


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
    hollow: Collection[str] = (),
) -> Linked:
    """`roots` keep their names: those in `__all__`, if there is one. With a `processor`, viper is kept.

    A module that a function imports stays in a file of its own, unless it is one of `together`.
    The functions of a `hollow` one are never to be called, and only raise ImportError.
    """
    program = symbols.resolve(sources, roots)
    is_whole = thumb.is_possible(processor)
    folding.fold(program, None if is_whole else processor, unroll=runtime == "circuitpython")
    if is_whole:
        thumb.set_aside(program)
    else:
        pruning.hollow_out(program, hollow)
    pruning.cut_off_absent(program)
    kept = naming.kept_attributes(program)
    pruning.prune(program, kept)
    groups = joining.group(program, together)
    joining.lend_constructors(program, groups)
    merging.merge(program, naming.called_from_outside(program, kept), groups, runtime == "micropython")
    files, homes = joining.join(program, groups)
    real_names = naming.shorten(program, files, homes, kept, runtime)
    for tree in files.values():
        thumb.fill_in(tree, hollow)
    texts = {name: _text_of(tree) for name, tree in files.items()}
    return Linked(texts, {name: origins_by_line(files[name], texts[name]) for name in files}, real_names)


def _text_of(tree: ast.Module) -> str:
    """With no brackets round the values of `a, b = x, y`, for which a board would allocate a tuple."""
    for one in every(ast.Assign, tree):
        if isinstance(one.targets[0], ast.Tuple) and isinstance(one.value, ast.Tuple) and one.value.elts[1:]:
            one.value = ast.Name(", ".join(map(ast.unparse, one.value.elts)), ast.Load())
    for statement in tree.body:  # each string of a constant tuple would be an object, where a name is shared
        if isinstance(statement, ast.Assign):
            rewrite(statement, _from_a_list)
    return ast.unparse(tree)


def _from_a_list(node: ast.AST) -> ast.AST:
    if isinstance(node, ast.Tuple) and any(isinstance(getattr(one, "value", 0), str) for one in node.elts):
        return ast.Call(ast.Name("tuple", ast.Load()), [ast.List(node.elts, ast.Load())], [])
    return node
