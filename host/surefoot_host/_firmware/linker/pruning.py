"""Drops the modules, definitions and methods that nothing reaches."""

import ast
from collections.abc import Collection

from surefoot_host._firmware.linker.program import Program, every, in_place_of, loaded, module_of
from surefoot_host._firmware.linker.symbols import drop_annotations

_HARMLESS = ("math!", "array!")  # to call, as built-in functions are


def hollow_out(program: Program, modules: Collection[str]) -> None:
    for module in program.trees.keys() & modules:
        for function in every(ast.FunctionDef, program.trees[module]):
            function.decorator_list, function.body = [], [_refusal(function)]
            drop_annotations(function)


def cut_off_absent(program: Program) -> None:
    """What follows the import of a module of ours that was left out can never run."""
    ours = {name.partition(".")[0] for name in program.trees}
    for node in program.every(ast.stmt):
        for block in getattr(node, "body", []), getattr(node, "orelse", []):
            for at, one in enumerate(block):
                module = one.module or "" if isinstance(one, ast.ImportFrom) else ""
                if "." in module and module.partition(".")[0] in ours and module not in program.trees:
                    block[at:] = [_refusal(one)]


def _refusal(origin: ast.AST) -> ast.stmt:
    return in_place_of(origin, ast.parse("raise ImportError('a part is missing')").body[0])


def prune(program: Program, kept_attributes: Collection[str]) -> None:
    """Starts from nothing, and adds whatever has been referred to until there is no more."""
    reached = {*program.exports.values(), *program.roots, *(f".{name}" for name in kept_attributes)}
    reached |= set(map(module_of, program.exports.values()))
    waiting = [(module, tree, one) for module, tree in program.trees.items() for one in tree.body]
    alive: set[ast.AST] = set()
    while ready := [entry for entry in waiting if entry[0] in reached and _is_needed(entry[2], reached)]:
        alive.update(statement for *_, statement in ready)
        waiting = [entry for entry in waiting if entry[2] not in alive]
        for module, _, statement in ready:
            parts: list[ast.AST] = [statement]
            if isinstance(statement, ast.ClassDef):
                waiting += [(module, statement, member) for member in statement.body]  # type: ignore[misc]
                parts = [*statement.bases, *statement.decorator_list]
            for part in parts:
                names = {name.id for name in loaded(part)}
                reached |= {
                    *names,
                    *map(module_of, names),
                    *(f".{one.attr}" for one in every(ast.Attribute, part)),
                }
    for _, owner, statement in waiting:
        owner.body.remove(statement)
        if isinstance(owner, ast.ClassDef) and not owner.body:
            owner.body.append(ast.Pass())
    program.trees = {module: tree for module, tree in program.trees.items() if module in reached}


def _is_needed(statement: ast.stmt, reached: set[str]) -> bool:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return statement.name in reached or any(":" in ast.unparse(one) for one in statement.decorator_list)
    if not isinstance(statement, ast.Assign):
        return not isinstance(statement, ast.Pass)
    called = [getattr(call.func, "id", ":") for call in every(ast.Call, statement.value)]
    if not all(name.isidentifier() or name.startswith(_HARMLESS) for name in called):
        return True
    targets = [part for target in statement.targets for part in getattr(target, "elts", [target])]
    return any(not isinstance(target, ast.Name) or target.id in reached for target in targets)
