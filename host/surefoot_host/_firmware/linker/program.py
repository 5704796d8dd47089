"""A program while it is linked. Each name in its trees says what it refers to, until it is shortened.

"package.module:name"    a symbol: something that a module defines
"math!sin", "gc!"        something that is imported from outside the program
".name"                  a member, within its class's body
"local_name"             a function's own
"len"                    anything else is built in
"""

import ast
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

LOCAL = "local_"
LEAVES = {ast.Name, ast.Constant}
Origin = tuple[str, int, str]  # a module, a line and a function
Node = TypeVar("Node", bound=ast.AST)


@dataclass
class Program:
    trees: dict[str, ast.Module]  # each after those that it imports
    roots: set[str]  # the modules that are found by name, and so keep it
    exports: dict[tuple[str, str], str] = field(default_factory=dict)  # each root's names' symbols
    public: set[str] = field(default_factory=set)  # the symbols in an `__all__`

    def every(self, kind: type[Node]) -> Iterator[Node]:
        return (node for tree in self.trees.values() for node in every(kind, tree))


class Imported(ast.Name):
    """A symbol whose module is loaded only when this is reached."""


def every(kind: type[Node], tree: ast.AST) -> list[Node]:
    """As by `ast.walk`, which would take most of the time."""
    nodes = [tree]
    for node in nodes:
        for name in node._fields if type(node) not in LEAVES else ():
            value = getattr(node, name, None)
            if type(value) is list:
                nodes += [part for part in value if isinstance(part, ast.AST)]
            elif isinstance(value, ast.AST):
                nodes.append(value)
    return [node for node in nodes if isinstance(node, kind)]


def loaded(tree: ast.AST) -> list[ast.Name]:
    return [name for name in every(ast.Name, tree) if isinstance(name.ctx, ast.Load)]


def module_of(symbol: str) -> str:
    return symbol.rpartition(":")[0]


def as_written(node: ast.AST) -> str:
    """A name without its module, or "" for any other node."""
    return node.id.rpartition(":")[2].rpartition("!")[2] if isinstance(node, ast.Name) else ""


def rewrite(node: Any, change: Callable[[Any], Any]) -> Any:
    """Puts `change(part)` in place of each part, innermost first. A statement may become a list of them."""
    for name, value in ast.iter_fields(node) if type(node) not in LEAVES else ():
        if isinstance(value, ast.AST):
            setattr(node, name, rewrite(value, change))
        elif isinstance(value, list) and value:
            parts = []
            for part in value:
                new = rewrite(part, change) if isinstance(part, ast.AST) else part
                parts += new if isinstance(new, list) else [new]
            setattr(node, name, parts or ([] if name == "orelse" else [ast.Pass()]))
    return change(node)


def in_place_of(old: ast.AST, new: Node) -> Node:
    vars(new).update(origin=vars(old).get("origin"), lineno=0)
    return new


def note_origins(node: ast.AST, module: str, function: str = "<module>") -> None:
    for part in ast.iter_child_nodes(node):
        if not isinstance(part, ast.expr):
            vars(part)["origin"] = module, getattr(part, "lineno", 0), function
            note_origins(part, module, part.name if isinstance(part, ast.FunctionDef) else function)


def origins_by_line(tree: ast.Module, text: str) -> dict[int, Origin]:
    pairs = zip(every(ast.stmt, tree), every(ast.stmt, ast.parse(text)), strict=bool(text))
    return {new.lineno: origin for old, new in pairs if (origin := vars(old).get("origin"))}
