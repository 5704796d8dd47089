"""Puts the modules that are always loaded together into one file, so that none is loaded any sooner."""

import ast
from collections import Counter
from collections.abc import Collection, Mapping

from surefoot_host._firmware.linker.program import (
    Imported,
    Program,
    every,
    in_place_of,
    loaded,
    module_of,
    rewrite,
)

# A board looks for these among a file's names first, and failing to find one there takes it longest.
_COMMON_BUILTINS = {"abs", "float", "int", "isinstance", "len", "max", "min", "range", "round", "sum"}
_TINY_NODES = 80


def join(program: Program, groups: Mapping[str, object]) -> tuple[dict[str, ast.Module], dict[str, str]]:
    """The files, and which of them holds each module. Each is named after the last module in it."""
    names = {one: module for module, one in groups.items()}
    names |= {groups[root]: root for root in program.roots}
    homes = {module: names[one] for module, one in groups.items()}
    files = {name: ast.Module([], []) for name in names.values()}
    present: dict[str, set[str]] = {name: set() for name in files}
    for module, tree in program.trees.items():
        home = homes[module]
        wanted = {name.id for name in loaded(tree) if not isinstance(name, Imported)}
        wanted |= {symbol for (root, _), symbol in program.exports.items() if root == module}
        foreign = {one for one in wanted if "!" in one or homes.get(module_of(one), home) != home}
        files[home].body += _imports(sorted(foreign - present[home]), homes)
        present[home] |= foreign
        files[home].body += _with_late_imports(tree, home, homes).body
    for name, file in files.items():
        if list(homes.values()).count(name) > 1:
            for builtin in sorted(_COMMON_BUILTINS & {one.id for one in loaded(file)}):
                file.body.insert(0, ast.parse(f"{builtin} = {builtin}").body[0])
    return files, homes


def group(program: Program, together: Collection[str]) -> dict[str, object]:
    """Modules share a group if the same imports, of roots or within functions, lead to them."""
    needs: dict[str, set[str]] = {}
    late = set()
    for module, tree in program.trees.items():
        symbols = [name.id for name in loaded(tree) if not isinstance(name, Imported)]
        symbols += [symbol for (root, _), symbol in program.exports.items() if root == module]
        late |= {module_of(name.id) for name in every(Imported, tree)}
        direct = set(map(module_of, symbols)) - {"", module}
        needs[module] = {module}.union(*(needs[other] for other in direct))
    starts = {module: needs[module] for module in program.roots | (late - {"", *together})}
    for module in late.intersection(together) - starts.keys():
        starts.setdefault(f"{module.partition('.')[0]}.*", set()).update(needs[module])
    groups: dict[str, object] = {}
    for module in program.trees:
        package = module.partition(".")[0]
        # A file costs a board more than a very small module does.
        is_tiny = len(every(ast.AST, program.trees[module])) < _TINY_NODES and module not in starts
        is_tiny = (
            is_tiny
            and package in starts
            and needs[module] == {module}
            and not _is_compiled(program.trees[module])
        )
        if (module in starts.get(package, ()) or is_tiny) and module not in program.roots:
            groups[module] = package  # importing any part of a package begins with this anyway
        elif module in starts:
            groups[module] = module  # alone, so that it can be unloaded
        else:
            groups[module] = (package, *sorted(start for start in starts if module in starts[start]))
    return groups


def lend_constructors(program: Program, groups: Mapping[str, object]) -> None:
    """Where a file of its own makes a class's only objects, `__init__` moves there, to be unloaded too."""
    uses = Counter(name.id for name in program.every(ast.Name)) + Counter(program.exports.values())
    classes = {one.name: one for one in program.every(ast.ClassDef) if uses[one.name] == 1 and not one.bases}
    for module, tree in program.trees.items():
        late = {ast.unparse(one.targets[0]): one.value for one in every(ast.Assign, tree)}
        for call in every(ast.Call, tree) if groups[module] == module else ():
            named = late.get(getattr(call.func, "id", ""))
            owner = classes.get(getattr(named if isinstance(named, Imported) else call.func, "id", ""))
            if owner is None or groups[module_of(owner.name)] == module_of(owner.name):
                continue
            for made in [one for one in owner.body if getattr(one, "name", "") == ".__init__"]:
                assert isinstance(made, ast.FunctionDef)
                if not every(ast.Return, made):
                    owner.body = [one for one in owner.body if one is not made] or [ast.Pass()]
                    made.name = f"{module}:new_{owner.name.rpartition(':')[2]}"
                    made.body.append(
                        in_place_of(made, ast.Return(ast.Name(made.args.args[0].arg, ast.Load())))
                    )
                    call.func, call.args = (
                        ast.Name(made.name, ast.Load()),
                        [ast.Call(call.func, [], []), *call.args],
                    )
                    tree.body.insert(0, made)


def _is_compiled(tree: ast.Module) -> bool:
    return any("compiled" in vars(one) for one in tree.body)


def _imports(symbols: list[str], homes: Mapping[str, str], name: str | None = None) -> list[ast.stmt]:
    statements: list[ast.stmt] = []
    for symbol in symbols:
        source, _, member = symbol.partition("!")
        if "!" not in symbol:
            source, member = homes[module_of(symbol)], symbol
        alias, last = ast.alias(member or source, name or symbol), statements[-1:]
        if member and last and isinstance(last[0], ast.ImportFrom) and last[0].module == source:
            last[0].names.append(alias)
        else:
            statements.append(ast.ImportFrom(source, [alias], 0) if member else ast.Import([alias]))
    return statements


def _with_late_imports(tree: ast.Module, home: str, homes: Mapping[str, str]) -> ast.Module:
    def change(node: ast.AST) -> ast.AST:
        match node:
            case ast.Assign([ast.Name(name)], Imported(symbol)) if homes.get(module_of(symbol)) != home:
                return in_place_of(node, _imports([symbol], homes, name)[0])
            case ast.Assign(_, Imported(symbol)):
                node.value = ast.Name(symbol, ast.Load())
        return node

    rewrite(tree, change)
    return tree
