"""The code that goes on a board: where it is, and which modules import which."""

import ast
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path

import surefoot
import surefoot_device

PACKAGES = {
    "surefoot": Path(surefoot.__file__).parent,
    "surefoot_device": Path(surefoot_device.__file__).parent,
}


def shipped(path: str) -> Path:
    """A file or folder of the repository that lies outside the packages. A wheel carries a copy."""
    here = Path(__file__).resolve().parent
    checkout = here.parents[2]
    return (checkout if here.parents[1].name == "host" else here / "shipped") / path


def all_modules() -> dict[str, Path]:
    """Every module of the core and the firmware, by its dotted name."""
    modules = {}
    for folder in PACKAGES.values():
        for path in sorted(folder.rglob("*.py")):
            parts = path.relative_to(folder.parent).with_suffix("").parts
            modules[".".join(parts).removesuffix(".__init__")] = path
    return modules


def imported_by(roots: Iterable[str], modules: Mapping[str, Path], unused: Iterable[str] = ()) -> set[str]:
    """`roots` and all that they import. An import inside a function is not followed into `unused`."""
    prefixes = tuple(f"{name}." for name in unused)
    needed: set[str] = set()
    waiting = list(roots)
    while waiting:
        name = waiting.pop()
        if name in needed or name not in modules:
            continue
        needed.add(name)
        waiting.append(name.rpartition(".")[0])
        for other, lazy in _imports_in(modules[name].read_bytes()):
            if not (lazy and f"{other}.".startswith(prefixes)):
                waiting.append(other)
    return needed


@cache
def _imports_in(source: bytes) -> tuple[tuple[str, bool], ...]:
    """Each name that may be a module, and whether it is imported inside a function."""
    return tuple(_imports(ast.parse(source), lazy=False))


def _imports(node: ast.AST, lazy: bool) -> Iterator[tuple[str, bool]]:
    if isinstance(node, ast.Import):
        yield from ((alias.name, lazy) for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and node.module:
        yield node.module, lazy
        yield from ((f"{node.module}.{alias.name}", lazy) for alias in node.names)
    elif not isinstance(node, ast.expr):
        for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
        for child in node.orelse if isinstance(node, ast.If) and for_types else ast.iter_child_nodes(node):
            yield from _imports(child, lazy or isinstance(node, ast.FunctionDef))


def board_path(name: str, source: Path) -> str:
    """Where a module belongs, below a folder on the import path."""
    return name.replace(".", "/") + ("/__init__.py" if source.name == "__init__.py" else ".py")
