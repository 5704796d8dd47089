"""Writes each function that is called from one place into that place. It then costs no call and no object."""

import ast
import copy
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from surefoot_host._firmware.linker.program import LOCAL, Program, every, in_place_of, rewrite

_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ClassDef, ast.comprehension)
_UNMOVABLE = (*_SCOPES, ast.Yield, ast.YieldFrom, ast.Global, ast.Delete, ast.Import, ast.ImportFrom)
# MicroPython searches its heap for the frame of a function with more locals, so no smaller one may grow.
_FEW_LOCALS, _QUICK_LOCALS = 6, 16


def merge(program: Program, kept: Collection[str], groups: Mapping[str, object], spare_small: bool) -> None:
    """`kept` attributes are left alone. A method stays in its group, or its module would load sooner."""
    uses = Counter(name.id for name in program.every(ast.Name))
    uses += Counter(f".{one.attr}" for one in program.every(ast.Attribute))
    uses += Counter(one.name for one in program.every(ast.FunctionDef))
    uses.update([*program.exports.values(), *(f".{name}" for name in kept)])
    functions: dict[ast.FunctionDef, Any] = {
        one: (owner, groups[module])
        for module, tree in program.trees.items()
        for owner in (tree, *every(ast.ClassDef, tree))
        for one in getattr(owner, "body", ())
        if isinstance(one, ast.FunctionDef) and not one.decorator_list and "compiled" not in vars(one)
    }
    movable = {one.name: one for one in functions if uses[one.name] == 2 and _is_movable(one)}
    unfinished: list[ast.FunctionDef] = []
    done: set[ast.FunctionDef] = set()

    def complete(caller: ast.FunctionDef) -> None:
        def change(statement: Any) -> list[Any]:
            for call in _first_calls(statement):
                callee = movable.get(getattr(call.func, "id", None) or f".{getattr(call.func, 'attr', '')}")
                if callee is None or callee in unfinished or call.keywords or len(every(ast.Starred, call)):
                    continue
                if callee.name[0] != "." or functions[callee][1] == functions[caller][1]:
                    complete(callee)
                    functions[callee][0].body.remove(callee)
                    passing, rest = _merged(statement, call, callee)
                    # None of the callee's locals is in use before its first argument is passed.
                    return [part for one in passing[:1] for part in change(one)] + passing[1:] + rest
            return [statement]

        is_small = len(_locals(caller)) <= _FEW_LOCALS and caller.name != ".__init__"
        if caller not in done and not (is_small and spare_small):
            done.add(caller)
            unfinished.append(caller)
            rewrite(caller, lambda node: change(node) if isinstance(node, ast.stmt) else node)
            unfinished.pop()

    for function in functions:
        complete(function)
    for function in filter(done.__contains__, program.every(ast.FunctionDef)):
        _busiest_first(function)
    for owner in program.every(ast.ClassDef):
        owner.body = owner.body or [ast.Pass()]


def _busiest_first(function: ast.FunctionDef) -> None:
    """Locals are numbered as they first appear, and only the first few are reached in one byte."""
    given = [one.arg for one in every(ast.arg, function.args)]
    uses = Counter(one.id for one in every(ast.Name, function) if one.id.startswith(LOCAL))
    uses -= Counter(dict.fromkeys(given, uses.total()))
    if len(given) + len(uses) > _QUICK_LOCALS + 4:
        names: Any = [ast.Name(name, ast.Store()) for name, _ in uses.most_common(_QUICK_LOCALS - len(given))]
        function.body.insert(0, in_place_of(function, ast.Assign(names, ast.Constant(0))))


def _is_movable(function: ast.FunctionDef) -> bool:
    """A `return` becomes a `break`, which could not leave a loop of the function's own."""
    given, parts = function.args, every(ast.AST, function)[1:]
    if given.defaults or given.vararg or given.kwarg or given.kwonlyargs:
        return False
    loops = [part for part in parts if isinstance(part, ast.For | ast.While)]
    if any(every(ast.Return, loop) for loop in loops):
        return False
    named = any(one.name for one in every(ast.ExceptHandler, function))
    return not (
        named or any(isinstance(one, _UNMOVABLE) or getattr(one, "id", "") == "super" for one in parts)
    )


def _first_calls(statement: ast.AST) -> Iterator[ast.Call]:
    """Those that are sure to be made, and before anything else that could matter."""
    node: Any = None
    match statement:
        case ast.Expr(node) | ast.Assign(_, node) | ast.Return(node) | ast.If(node):
            pass
        case ast.AugAssign(ast.Name(name), _, value) if name.startswith(LOCAL):
            node = value
    while node is not None:
        match node:
            case ast.Call(function, arguments):
                yield node
                parts = arguments if isinstance(function, ast.Name) else [function, *arguments]
            case ast.Attribute(first) | ast.UnaryOp(_, first) | ast.BoolOp(_, [first, *_]) | ast.IfExp(first):
                parts = [first]
            case ast.Tuple(parts):
                pass
            case ast.BinOp(left, _, right) | ast.Compare(left, _, [right]):
                parts = [left, right]
            case _:
                parts = []
        node = next((part for part in parts if not _is_steady(part)), None)


def _is_steady(node: ast.AST) -> bool:
    """Whether no call can change it."""
    return isinstance(node, ast.Constant) or getattr(node, "id", "").startswith(LOCAL)


def _locals(function: ast.FunctionDef) -> list[str]:
    names = [one.arg for one in function.args.args] + [one.id for one in every(ast.Name, function)]
    return [name for name in dict.fromkeys(names) if name.startswith(LOCAL)]


def _merged(statement: Any, call: ast.Call, callee: ast.FunctionDef) -> tuple[list[Any], list[Any]]:
    """The statements that pass the arguments, and the rest. All take their locals from the same supply."""
    given = [call.func.value, *call.args] if isinstance(call.func, ast.Attribute) else call.args
    stored = {name.id for name in every(ast.Name, callee) if isinstance(name.ctx, ast.Store)}
    values = dict(zip((one.arg for one in callee.args.args), given, strict=True))
    new = {name: value for name, value in values.items() if _is_steady(value) and name not in stored}
    own = [name for name in _locals(callee) if name not in new]
    new |= {name: ast.Name(f"{LOCAL}merged{at}") for at, name in enumerate(own)}
    result = f"{LOCAL}merged"

    def assign(name: str, value: ast.expr, origin: ast.AST) -> ast.Assign:
        return in_place_of(origin, ast.Assign([ast.Name(name, ast.Store())], value))

    def move(node: Any) -> Any:
        if isinstance(node, ast.Name) and node.id in new:
            moved: Any = copy.copy(new[node.id])
            moved.ctx = node.ctx
            return moved
        if not isinstance(node, ast.Return):
            return node
        value, leave = node.value or ast.Constant(None), in_place_of(node, ast.Break())
        if isinstance(statement, ast.Return) and statement.value is call:
            return node
        if isinstance(statement, ast.Expr) and statement.value is call:
            return [leave] if _is_steady(value) else [in_place_of(node, ast.Expr(value)), leave]
        return [assign(result, value, node), leave]

    if not isinstance(callee.body[-1], ast.Return):
        callee.body.append(in_place_of(callee, ast.Return(None)))
    is_straight = len(every(ast.Return, callee)) == 1
    body: list[Any] = rewrite(ast.Module(callee.body, []), move).body
    if isinstance(body[-1], ast.Break):
        body = body[:-1] if is_straight else [in_place_of(statement, ast.While(ast.Constant(1), body, []))]
    passing = [assign(ast.unparse(new[name]), values[name], statement) for name in values if name in own]
    if not (isinstance(statement, ast.Expr | ast.Return) and statement.value is call):
        body.append(rewrite(statement, lambda node: ast.Name(result, ast.Load()) if node is call else node))
    return passing, body
