"""The kernel's functions in LLVM's language, from which llvmlite makes machine code for a laptop or a board.

It knows just the Python that the kernel is written in: whole numbers, arrays, conditions, loops and calls.
"""

import ast
import hashlib
import inspect
import os
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

Function = Callable[..., Any]

_ELEMENTS = {"ptr8": "i8", "ptr16": "i16", "ptr32": "i32", "Parts": "ptr"}
_OPERATORS: dict[type, str] = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.LShift: "shl"}
_OPERATORS |= {ast.RShift: "ashr", ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor"}
_TESTS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "slt", ast.LtE: "sle", ast.Gt: "sgt", ast.GtE: "sge"}
_ATTRIBUTES = 'nounwind "no-builtins" "no-jump-tables"="true" "disable-tail-calls"="true"'


def floor_divide(a: int, b: int) -> int:
    """A Pico has no instruction for it. No divisor in the kernel is negative."""
    rest, quotient, bit = a if a >= 0 else -1 - a, 0, 1
    while b > 0 and b <= rest >> 1:
        b, bit = b << 1, bit << 1
    while bit:
        if rest >= b:
            rest, quotient = rest - b, quotient | bit
        b, bit = b >> 1, bit >> 1
    return quotient if a >= 0 else -1 - quotient


def _plain(function: Any) -> Any:
    """The Python function, if this is the machine code that stands in for it."""
    return getattr(getattr(function, "__self__", None), "plain", function)


@cache
def _definitions(module: Any) -> dict[str, ast.FunctionDef]:
    return {
        one.name: one for one in ast.parse(inspect.getsource(module)).body if isinstance(one, ast.FunctionDef)
    }


def signature(function: Any) -> list[str] | None:
    """The type of each argument and then of the result, or None if this is not kernel code."""
    if not inspect.isfunction(function := _plain(function)) or not (
        tree := _definitions(inspect.getmodule(function)).get(function.__name__)
    ):
        return None
    notes = [*(one.annotation for one in tree.args.args), tree.returns]
    types = [ast.unparse(note).strip("'").rpartition(".")[2] if note else "" for note in notes]
    in_kernel = {"ptr8", "ptr16", "ptr32", "Parts"} & {*types[:-1]} or function.__module__.startswith(
        "surefoot._kernel"
    )
    return (
        types
        if in_kernel and types[-1] in ("int", "bool", "None") and {*types[:-1]} <= {"int", "bool", *_ELEMENTS}
        else None
    )


def translate(entrances: Collection[Function], small: bool, absent: Collection[str] = ()) -> str:
    """Entrance n is called `f<n>`. A call into an `absent` module does nothing."""
    functions, texts = list(map(_plain, entrances)), []
    for number, function in enumerate(functions):  # which grows, as calls are met
        body = _Body(function, functions, function.__module__ in absent)
        linkage = "" if number < len(entrances) else "internal "
        attributes = _ATTRIBUTES + " optsize" * small
        texts.append(
            f"define {linkage}i32 @f{number}({', '.join(body.arguments)}) {attributes} {{\n{body}\n}}"
        )
    return "\n".join(texts)


class _Body:
    """Each local is a cell, which LLVM then puts in a register. A value is its type and its name."""

    def __init__(self, function: Any, functions: list[Function], is_empty: bool) -> None:
        tree = _definitions(inspect.getmodule(function))[function.__name__]
        self._globals, self._functions = function.__globals__, functions
        self._cells: dict[str, str] = {}
        self._lines: list[str] = []
        self._loops: list[tuple[str, str]] = []
        self._count = 0
        self.arguments = []
        for one, kind in zip(tree.args.args, signature(function) or ["int"] * 2, strict=False):
            self.arguments.append(f"{_held_as(kind)} %in.{one.arg}")
            self._assign(ast.Name(one.arg), (kind, f"%in.{one.arg}"))
        self._block([] if is_empty else tree.body)

    def __str__(self) -> str:
        cells = [f"%at.{name} = alloca {_held_as(kind)}" for name, kind in self._cells.items()]
        return "\n".join([*cells, *self._lines, "ret i32 0"])

    def _name(self) -> str:
        self._count += 1
        return f"n{self._count}"

    def _emit(self, instruction: str) -> str:
        self._lines.append(f"%{(name := self._name())} = {instruction}")
        return f"%{name}"

    def _go(self, jump: str, label: str | None = None) -> None:
        """Ends this block, and begins the one with that label."""
        self._lines += [jump, f"{label or self._name()}:"]

    def _branch(self, test: str, yes: Callable[[], object], no: Callable[[], object]) -> None:
        then, otherwise, after = self._name(), self._name(), self._name()
        self._go(f"br i1 {self._emit(f'icmp ne i32 {test}, 0')}, label %{then}, label %{otherwise}", then)
        yes()
        self._go(f"br label %{after}", otherwise)
        no()
        self._go(f"br label %{after}", after)

    def _block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Expr(ast.Constant()):
                pass
            case ast.Expr(call):
                self._value(call)
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                for target, value in zip(targets, list(map(self._value, values)), strict=True):
                    self._assign(target, value)
            case ast.Assign(targets, expression):
                value = self._value(expression)
                for target in targets:
                    self._assign(target, value)
            case ast.AugAssign(target, operator, change):
                self._assign(target, self._value(ast.BinOp(target, operator, change)))
            case ast.Return(result):
                self._go(f"ret i32 {self._number(result) if result else 0}")
            case ast.If(test, body, otherwise):
                self._branch(self._number(test), lambda: self._block(body), lambda: self._block(otherwise))
            case ast.While(test, body, []):
                self._loop(test, body, [])
            case ast.For(target, ast.Call(ast.Name("range"), bounds), body, []):
                first, end, stride = (
                    [ast.Constant(0)] * (len(bounds) == 1) + bounds + [ast.Constant(1)] * (len(bounds) < 3)
                )
                at, last = ast.Name(self._name()), ast.Name(self._name())
                self._block([ast.Assign([at], first), ast.Assign([last], end)])
                head: list[ast.stmt] = [ast.Assign([target], at), ast.AugAssign(at, ast.Add(), stride)]
                self._loop(ast.Compare(at, [ast.Lt()], [last]), body, head)
            case ast.Continue() | ast.Break():
                self._go(f"br label %{self._loops[-1][isinstance(node, ast.Break)]}")
            case _:
                raise NotImplementedError(f"the kernel cannot have `{ast.unparse(node)}`")

    def _loop(self, test: ast.expr, body: list[ast.stmt], head: list[ast.stmt]) -> None:
        self._loops.append((again := self._name(), after := self._name()))
        self._go(f"br label %{again}", again)
        self._statement(ast.If(test, [*head, *body, ast.Continue()], []))
        self._go(f"br label %{after}", after)
        self._loops.pop()

    def _assign(self, target: ast.expr, value: tuple[str, str]) -> None:
        kind, name = value
        if isinstance(target, ast.Name):
            self._cells.setdefault(target.id, kind)
            self._lines.append(f"store {_held_as(kind)} {name}, ptr %at.{target.id}")
        else:
            element, place = self._place(target)
            name = name if element == "i32" else self._emit(f"trunc i32 {name} to {element}")
            self._lines.append(f"store {element} {name}, ptr {place}")

    def _place(self, node: Any) -> tuple[str, str]:
        kind, base = self._value(node.value)
        element = _ELEMENTS[kind]
        return element, self._emit(f"getelementptr {element}, ptr {base}, i32 {self._number(node.slice)}")

    def _number(self, node: ast.expr) -> str:
        return self._value(node)[1]

    def _value(self, node: ast.expr) -> tuple[str, str]:
        names = {one.id for one in ast.walk(node) if isinstance(one, ast.Name)}
        if names.isdisjoint(self._cells) and not any(isinstance(one, ast.Call) for one in ast.walk(node)):
            return "int", str(int(eval(ast.unparse(node), self._globals)))
        match node:
            case ast.Name(name):
                return self._cells[name], self._emit(f"load {_held_as(self._cells[name])}, ptr %at.{name}")
            case ast.Subscript():
                element, place = self._place(node)
                value = self._emit(f"load {element}, ptr {place}")
                widen = {"i8": "zext", "i16": "sext"}.get(element)
                return "ptr32" if element == "ptr" else "int", self._emit(
                    f"{widen} {element} {value} to i32"
                ) if widen else value
            case ast.BinOp(left, ast.FloorDiv(), right):
                return self._call(floor_divide, [left, right])
            case ast.BinOp(left, ast.Mod(), right):
                return self._value(
                    ast.BinOp(
                        left, ast.Sub(), ast.BinOp(ast.BinOp(left, ast.FloorDiv(), right), ast.Mult(), right)
                    )
                )
            case ast.BinOp(left, operator, right):
                return "int", self._emit(
                    f"{_OPERATORS[type(operator)]} i32 {self._number(left)}, {self._number(right)}"
                )
            case ast.UnaryOp(ast.USub(), operand):
                return self._value(ast.BinOp(ast.Constant(0), ast.Sub(), operand))
            case ast.UnaryOp(ast.Not(), operand):
                return self._value(ast.Compare(operand, [ast.Eq()], [ast.Constant(0)]))
            case ast.Compare(left, [test], [right]):
                truth = self._emit(
                    f"icmp {_TESTS[type(test)]} i32 {self._number(left)}, {self._number(right)}"
                )
                return "int", self._emit(f"zext i1 {truth} to i32")
            case ast.Compare(left, tests, rights):
                pairs = zip([left, *rights], tests, rights, strict=False)
                return self._value(
                    ast.BoolOp(ast.And(), [ast.Compare(a, [test], [b]) for a, test, b in pairs])
                )
            case ast.BoolOp(operator, [first, *others]):
                self._assign(kept := ast.Name(self._name()), self._value(first))
                rest = ast.BoolOp(operator, others) if others[1:] else others[0]
                return self._value(
                    ast.IfExp(kept, *((rest, kept) if isinstance(operator, ast.And) else (kept, rest)))
                )
            case ast.IfExp(test, yes, no):
                result = ast.Name(self._name())
                self._statement(ast.If(test, [ast.Assign([result], yes)], [ast.Assign([result], no)]))
                return self._value(result)
            case ast.Call(ast.Name("int"), [operand], []):
                return self._value(operand)
            case ast.Call(callee, arguments, []):
                return self._call(eval(ast.unparse(callee), self._globals), arguments)
        raise NotImplementedError(f"the kernel cannot have `{ast.unparse(node)}`")

    def _call(self, function: Any, arguments: list[ast.expr]) -> tuple[str, str]:
        function = _plain(function)
        if function not in self._functions:
            self._functions.append(function)
        values = ", ".join(f"{_held_as(kind)} {name}" for kind, name in map(self._value, arguments))
        return "int", self._emit(f"call i32 @f{self._functions.index(function)}({values})")


def _held_as(kind: str) -> str:
    return "ptr" if kind in _ELEMENTS else "i32"


def object_file(text: str | Callable[[], str], triple: str | None = None, sources: bytes = b"") -> bytes:
    """Optimised machine code for that kind of processor, or else for this computer.

    It is cached by the text, or by the `sources` of a text that is yet to be made.
    """
    from llvmlite import binding

    key = hashlib.sha256(f"{binding.llvm_version_info} {triple or binding.get_process_triple()}".encode())
    key.update(sources if callable(text) else text.encode())
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "surefoot")
    path = folder / f"kernel-{key.hexdigest()[:24]}.o"
    with suppress(OSError):
        digest, code = (data := path.read_bytes())[:32], data[32:]
        if hashlib.sha256(code).digest() == digest:
            return code
    code = _optimised(text() if callable(text) else text, triple)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(hashlib.sha256(code).digest() + code)
    return code


def _optimised(text: str, triple: str | None) -> bytes:
    from llvmlite import binding

    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    target = binding.Target.from_triple(triple or binding.get_process_triple())
    machine = target.create_target_machine(
        opt=2, codemodel="small" if triple else "jitdefault", jit=not triple
    )
    module = binding.parse_assembly(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    options = binding.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization = options.loop_unrolling = False
    passes = binding.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))
