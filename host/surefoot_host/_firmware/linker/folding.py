"""Writes constants and `@inline` functions in where they are used, and settles what `@viper` means."""

import ast
import copy
from collections import Counter
from typing import Any

from surefoot_host._firmware.linker.program import (
    LOCAL,
    Program,
    as_written,
    every,
    in_place_of,
    module_of,
    rewrite,
)
from surefoot_host._firmware.linker.symbols import drop_annotations, is_viper

_CASTS = ("int", "ptr8", "ptr16", "ptr32")
_INTERNED_LENGTH = 10  # a longer string would be a new object in each file
_MOST_STEPS, _MOST_CALLS = 6, 2  # of a loop that is worth the memory to write out; `range` is one call
_ARITHMETIC = (ast.BinOp, ast.UnaryOp, ast.Constant, ast.operator, ast.unaryop)


def fold(program: Program, processor: str | None, unroll: bool) -> None:
    """`unroll` is for a runtime that has no machine code: the short loops of `@viper` functions go."""
    stores = Counter(name.id for name in program.every(ast.Name) if not isinstance(name.ctx, ast.Load))
    assigned = {one.attr for one in program.every(ast.Attribute) if isinstance(one.ctx, ast.Store)}
    constants: dict[str, ast.expr] = {}
    inlines: dict[str, ast.FunctionDef] = {}
    needless = ("const",) if processor else ("const", "signed16")  # only viper reads without the sign

    def write_in(node: Any) -> Any:
        match node:
            case ast.Name(symbol, ast.Load()) if symbol in constants:
                return copy.deepcopy(constants[symbol])
            case ast.Call(function, [value], []) if as_written(function) in needless:
                return value
            case ast.Call(ast.Name(symbol), arguments, []) if symbol in inlines:
                return rewrite(_inlined(inlines[symbol], arguments), write_in)
        return node

    for module, tree in program.trees.items():
        for statement in tree.body:
            if isinstance(statement, ast.Assign):
                for name, value in _constants_in(rewrite(statement, write_in)):
                    patched = module in program.roots and as_written(name) in assigned
                    if stores[name.id] == 1 and module_of(name.id) and not patched:
                        constants[name.id] = value
            elif isinstance(statement, ast.FunctionDef) and _take_decorator(statement, "inline"):
                inlines[statement.name] = copy.deepcopy(statement)
    for tree in program.trees.values():
        for function in every(ast.FunctionDef, rewrite(tree, write_in)):
            if any(map(is_viper, function.decorator_list)):
                _settle_viper(function, processor)
                if unroll:
                    rewrite(function, _unrolled)
        rewrite(tree, _in_turn)


def _in_turn(statement: Any) -> Any:
    """`a, b = x, y` is shorter as two statements, where setting a local cannot change what follows."""
    match statement:
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values):
            parts = [in_place_of(statement, ast.Assign([a], b)) for a, b in zip(targets, values, strict=True)]
            names = [{name.id for name in every(ast.Name, part)} for part in parts]
            if all(
                getattr(one, "id", "").startswith(LOCAL)
                and not any(ast.unparse(one) in later for later in names[at + 1 :])
                for at, one in enumerate(targets[:-1])
            ):
                return parts
    return statement


def _steps(limits: list[ast.expr]) -> range:
    """Empty unless the range's limits are all known."""
    known: list[Any] = [_literal(limit) for limit in limits]
    return range(*map(ast.literal_eval, known)) if all(known) else range(0)


def _unrolled(loop: Any) -> Any:
    match loop:
        case ast.For(ast.Name(name), ast.Call(ast.Name("range"), limits), body, []):
            steps = _steps(limits)
            is_short = 0 < len(steps) <= _MOST_STEPS and len(every(ast.Call, loop)) <= _MOST_CALLS
            if is_short and not every(ast.Break, loop) + every(ast.Continue, loop):
                return [_given(name, step, copy.deepcopy(one)) for step in steps for one in body]
    return loop


def _given(name: str, value: int, statement: ast.stmt) -> Any:
    """A board's compiler does the sums that this leaves, but not the comparisons."""

    def change(node: Any) -> Any:
        match node:
            case ast.Name(symbol) if symbol == name:
                return ast.Constant(value)
            case ast.Compare(ast.Constant(), _, [ast.Constant()]):
                return ast.Constant(eval(ast.unparse(node)))
            case ast.IfExp(ast.Constant(holds), body, otherwise):
                return body if holds else otherwise
        return node

    return rewrite(statement, change)


def _constants_in(statement: ast.Assign) -> list[tuple[ast.Name, ast.expr]]:
    pairs: list[tuple[Any, Any]] = [(target, statement.value) for target in statement.targets]
    match statement:
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values):
            pairs = list(zip(targets, values, strict=True))
        case ast.Assign([ast.Tuple(targets)], ast.Call(ast.Name("range"), limits)) if steps := _steps(limits):
            pairs = list(zip(targets, map(ast.Constant, steps), strict=True))
    return [(one, found) for one, value in pairs if isinstance(one, ast.Name) and (found := _literal(value))]


def _literal(value: ast.expr) -> ast.expr | None:
    """Sums of floats are left to the board, whose floats are shorter than ours."""
    if not all(isinstance(node, _ARITHMETIC) for node in ast.walk(value)):
        return None
    result = eval(ast.unparse(value), {"__builtins__": {}})
    if isinstance(result, int):
        return ast.parse(repr(result), mode="eval").body
    is_short = isinstance(result, str) and len(result.encode()) <= _INTERNED_LENGTH
    return value if (is_short or isinstance(result, float)) and not every(ast.BinOp, value) else None


def _take_decorator(function: ast.FunctionDef, name: str) -> bool:
    before = function.decorator_list
    function.decorator_list = [decorator for decorator in before if as_written(decorator) != name]
    return function.decorator_list != before


def _inlined(function: ast.FunctionDef, arguments: list[ast.expr]) -> Any:
    match function.body:
        case [ast.Return(ast.expr() as result)] if len(arguments) == len(function.args.args):
            values = {one.arg: value for one, value in zip(function.args.args, arguments, strict=True)}
            result = copy.deepcopy(result)
            depth = sum(len(every(ast.NamedExpr, value)) for value in arguments)
            for place, (name, value) in enumerate(list(values.items())):
                uses = [use for use in every(ast.Name, result) if use.id == name]
                if len(uses) < 2 or isinstance(value, ast.Name) or _literal(value):
                    continue
                # An argument may be costly or change something, so a test keeps it for the branches.
                match result:
                    case ast.IfExp(ast.Compare(left, _, [right]) as test) if left in uses or right in uses:
                        kept = f"local_kept{depth}_{place}"
                        # The argument goes in last, since its own names may be those of the parameters.
                        values[name] = ast.Name(kept, ast.Load())
                        values[f"first {name}"] = ast.NamedExpr(ast.Name(kept, ast.Store()), value)
                        keeping: ast.expr = ast.Name(f"first {name}", ast.Load())
                        test.left, test.comparators = (
                            (keeping, [right]) if left in uses else (left, [keeping])
                        )
                    case _ if every(ast.Call, value):
                        raise ValueError(f"{function.name} is @inline, and would make a call twice")
            return rewrite(result, lambda node: copy.deepcopy(values.get(getattr(node, "id", ""))) or node)
    raise ValueError(f"{function.name} is @inline, so it must be one `return`, and be given every argument")


def _settle_viper(function: ast.FunctionDef, processor: str | None) -> None:
    if _take_decorator(function, "viper") and not processor:
        drop_annotations(function)
        rewrite(function, lambda node: node.args[0] if _cast(node) else node)
        return
    was_portable = not function.decorator_list
    function.decorator_list = [ast.Attribute(ast.Name("micropython", ast.Load()), "viper", ast.Load())]
    if isinstance(function.returns, ast.Constant):
        function.returns = None
    for call in filter(_cast, every(ast.Call, function)):
        call.func = ast.Name(as_written(call.func), ast.Load())
    rewrite(function, _one_at_a_time)
    if was_portable and processor == "x64":
        _extend_signs(function)


def _one_at_a_time(statement: Any) -> Any:
    """In `a, b = x, y`, viper would make objects of the numbers."""
    match statement:
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
            held = [f"{LOCAL}held{at}" for at in range(len(values))]
            pairs = [(ast.Name(name, ast.Store()), value) for name, value in zip(held, values, strict=True)]
            after = zip(targets, (ast.Name(name, ast.Load()) for name in held), strict=True)
            return [in_place_of(statement, ast.Assign([to], value)) for to, value in (*pairs, *after)]
    return statement


def _cast(node: ast.AST) -> str:
    return as_written(node.func) if isinstance(node, ast.Call) and as_written(node.func) in _CASTS else ""


def _extend_signs(function: ast.FunctionDef) -> None:
    """Where viper's numbers have 64 bits, it would read a negative word as a large one."""
    words = {
        one.arg for one in function.args.args if one.annotation and as_written(one.annotation) == "ptr32"
    }
    for one in every(ast.Assign, function):
        words.update(getattr(target, "id", "") for target in one.targets if _cast(one.value) == "ptr32")

    def extend(node: Any) -> Any:
        match node:
            case ast.Subscript(of, _, ast.Load()) if getattr(of, "id", None) in words or _cast(of) == "ptr32":
                return ast.BinOp(
                    ast.BinOp(node, ast.LShift(), ast.Constant(32)), ast.RShift(), ast.Constant(32)
                )
            case ast.AugAssign(ast.Subscript(of, index) as target, operator, value):
                old = extend(copy.deepcopy(ast.Subscript(of, index, ast.Load())))
                return in_place_of(node, ast.Assign([target], ast.BinOp(old, operator, value)))
        return node

    rewrite(function, extend)
