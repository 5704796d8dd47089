"""Gives private things names that the runtime already holds, since any other name takes about 20 bytes.

Globals, attributes and parameters never meet, so all three draw on the same names.
"""

import ast
import itertools
import keyword
import re
import string
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from pathlib import Path

from surefoot_host._firmware.linker.program import LOCAL, Program, every, loaded, module_of

BUILT_IN = Path(__file__).with_name("built_in_names.txt")  # by tools/firmware/list_builtin_names.py
_COMPILERS_OWN = {"const", "micropython", "range", "super", "int", "uint", "ptr", "bool", "object"}


@cache
def _built_in() -> dict[str, list[str]]:
    return {runtime: names for runtime, *names in map(str.split, BUILT_IN.read_text("ascii").splitlines())}


def _words(program: Program) -> set[str]:
    """Whatever `getattr` or `**` might be given."""
    texts = (one.value for one in program.every(ast.Constant) if isinstance(one.value, str))
    return {word for text in texts if re.fullmatch(r"[\w.]+", text) for word in text.split(".")}


def _public_definitions(program: Program) -> list[ast.AST]:
    """What code that is not linked may use, with the classes that those inherit from."""
    definitions = {getattr(one, "name", ""): one for tree in program.trees.values() for one in tree.body}
    found: list[ast.AST] = [definitions[symbol] for symbol in program.public & definitions.keys()]
    for one in found:
        found += [
            definitions[base.id]
            for base in getattr(one, "bases", ())
            if getattr(base, "id", 0) in definitions
        ]
    return found


def _members(tree: ast.AST) -> set[str]:
    stored = {one.attr for one in every(ast.Attribute, tree) if isinstance(one.ctx, ast.Store)}
    return stored | {name[1:] for name in _names(tree) if name.startswith(".")}


def kept_attributes(program: Program) -> set[str]:
    """Those that something outside the program may have, or ask for."""
    kept = _words(program).union(*_built_in().values(), (name for _, name in program.exports))
    for definition in _public_definitions(program):  # private ones too, lest a user's own should clash
        kept |= _members(definition) if isinstance(definition, ast.ClassDef) else set()
    for tree in program.trees.values():
        imported = {name.partition("!")[0] for name in _names(tree) if "!" in name}
        imported |= {one.names[0].name for one in every(ast.Import, tree)}
        imported |= {str(one.module) for one in every(ast.ImportFrom, tree)}
        if {name.partition(".")[0] for name in imported} - {*sys.stdlib_module_names, *program.trees}:
            # Hardware differs from board to board, so no list has all of its names.
            kept |= {one.attr for one in every(ast.Attribute, tree) if not one.attr.startswith("_")}
        kept |= {name for name in _members(tree) if name.startswith("__")}
    return kept


def called_from_outside(program: Program, kept: set[str]) -> set[str]:
    return {name for name in kept if not re.match("_[a-z]", name)} | _words(program)


def shorten(
    program: Program, files: Mapping[str, ast.Module], homes: Mapping[str, str], kept: set[str], runtime: str
) -> dict[str, dict[str, str]]:
    """Leaves the files with names that Python accepts. Returns the real name of each new one."""
    whole = ast.Module([statement for file in files.values() for statement in file.body], [])
    names, members = _names(whole), _members(whole)
    keywords = _words(program) | {one.arg for one in every(ast.keyword, whole) if one.arg}
    public = [one for tree in _public_definitions(program) for one in every(ast.FunctionDef, tree)]
    keywords |= {one.arg.removeprefix(LOCAL) for function in public for one in every(ast.arg, function.args)}
    classes = every(ast.ClassDef, whole)
    fixed = {(homes[root], symbol): name for (root, name), symbol in program.exports.items()}
    for symbol in program.public | {one.name for one in classes if one.bases and ":" in one.name}:
        fixed.setdefault((homes[module_of(symbol)], symbol), symbol.rpartition(":")[2])  # errors show theirs
    taken = {*names, *keywords, *fixed.values(), *_COMPILERS_OWN}
    taken |= {part for module in files for part in module.split(".")}  # a package holds its modules by name
    taken |= {one.attr for one in every(ast.Attribute, whole)} | members
    supply = _supply(runtime, taken)
    most = max((len(_parameters(one)) for one in _outermost_functions(whole)), default=0)
    parameters = list(itertools.islice(supply, most))
    # A class's body sees both its members and the globals.
    in_classes = {name.id for one in classes for part in _outside_functions(one) for name in loaded(part)}
    symbols = sorted(name for name in names if ":" in name or "!" in name)
    short = dict(zip((symbol for symbol in symbols if symbol in in_classes), supply, strict=False))
    for_globals, for_attributes = itertools.tee(supply)
    short |= zip((symbol for symbol in symbols if symbol not in short), for_globals, strict=False)
    attributes = dict(zip(sorted(members - kept), itertools.chain(parameters, for_attributes), strict=False))
    for function in _outermost_functions(whole):
        own = dict(zip(_parameters(function), parameters, strict=False))
        own |= {name: name.removeprefix(LOCAL) for name in own if name.removeprefix(LOCAL) in keywords}
        _rename(function, lambda name, own=own: own.get(name, name))  # type: ignore[misc]
    for one in every(ast.Attribute, whole):
        one.attr = attributes.get(one.attr, one.attr)
    for home, file in files.items():
        for statement in every(ast.ImportFrom, file):
            for alias in statement.names:
                alias.name = fixed.get((str(statement.module), alias.name)) or short.get(
                    alias.name, alias.name
                )
        new = short | {f".{name}": attributes.get(name, name) for name in members}
        new |= {symbol: name for (where, symbol), name in fixed.items() if where == home}
        _rename(file, lambda name, new=new: new.get(name, name))  # type: ignore[misc]
    return {
        "global": {new: re.split("[:!]", old.rstrip("!"))[-1] for old, new in short.items()},
        "attribute": {new: old for old, new in attributes.items()},
    }


def _supply(runtime: str, taken: Collection[str]) -> Iterator[str]:
    """First those that every runtime holds, which other boards are likeliest to hold too."""
    everywhere = set.intersection(*map(set, _built_in().values()))
    held = sorted(_built_in()[runtime], key=lambda name: (name not in everywhere, len(name)))
    made_up = ("".join(letters) + "_" for letters in itertools.product(string.ascii_letters, repeat=2))
    for name in itertools.chain(held, made_up):
        if not (name in taken or name.startswith("_") or keyword.iskeyword(name)):
            yield name


def _outermost_functions(node: ast.AST) -> Iterator[ast.AST]:
    for part in ast.iter_child_nodes(node):
        yield from [part] if isinstance(part, ast.FunctionDef | ast.Lambda) else _outermost_functions(part)


def _outside_functions(owner: ast.ClassDef) -> Iterator[ast.AST]:
    for one in owner.body:
        yield from [one.args, *one.decorator_list] if isinstance(one, ast.FunctionDef) else [one]


def _parameters(function: ast.AST) -> list[str]:
    return list(dict.fromkeys(one.arg for one in every(ast.arg, function)))


def _names(tree: ast.AST) -> set[str]:
    found: set[str] = set()
    _rename(tree, lambda name: found.add(name) or name)  # type: ignore[func-returns-value]
    return found


def _rename(tree: ast.AST, new: Callable[[str], str]) -> None:
    for node in every(ast.AST, tree):
        if isinstance(node, ast.Name):
            node.id = new(node.id)
        elif isinstance(node, ast.arg):
            node.arg = new(node.arg)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler) and node.name:
            node.name = new(node.name)
        elif isinstance(node, ast.alias) and node.asname:
            node.asname = new(node.asname)
        elif isinstance(node, ast.Global | ast.Nonlocal):
            node.names = list(map(new, node.names))
