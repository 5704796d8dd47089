"""For a Cortex-M, the kernel is compiled whole. That takes a quarter of viper's memory, and less time.

Each function that bytecode calls becomes one assembler function, which holds all that it calls in turn.
"""

import ast
import importlib
import importlib.util
import struct
from collections.abc import Collection
from functools import cache
from typing import Any

from surefoot_host._base.translation import object_file, signature, translate
from surefoot_host._firmware.linker.program import Program, in_place_of, module_of
from surefoot_host._firmware.linker.symbols import drop_annotations

_TRIPLE = "thumbv6m-none-eabi"
_MOST_ARGUMENTS = 4  # that MicroPython hands to assembler
# As a table of addresses. The collector never moves anything, and the caller keeps the arrays.
_BUNDLE = "return __import__('array').array('I', map(__import__('uctypes').addressof, local_arrays))"


def is_possible(processor: str | None) -> bool:
    return processor == "armv6m" and importlib.util.find_spec("llvmlite") is not None


def set_aside(program: Program) -> None:
    """Empties the kernel's functions, so that pruning leaves only those that are called from outside it."""
    for module, tree in program.trees.items():
        for one in tree.body if "._kernel." in module or vars(tree).get("has_kernel_code") else ():
            if not isinstance(one, ast.FunctionDef):
                continue
            function = getattr(importlib.import_module(module_of(one.name)), one.name.rpartition(":")[2])
            if function.__name__ == "bundle":
                one.body = [in_place_of(one, ast.parse(_BUNDLE).body[0])]
            elif 0 < len(signature(function) or ()) <= _MOST_ARGUMENTS + 1:
                vars(one)["compiled"], one.body, one.decorator_list = function, [ast.Pass()], []
                drop_annotations(one)


def fill_in(tree: ast.Module, absent: Collection[str]) -> None:
    """Gives those their code. A call into an `absent` module does nothing."""
    for one in tree.body:
        if isinstance(one, ast.FunctionDef) and (function := vars(one).get("compiled")):
            code, start = _code(function, frozenset(absent))
            registers = ", ".join(f"r{number}" for number in range(len(one.args.args)))
            lines = [
                "bl(start)",
                "bl(end)",
                "align(4)",
                *_data(code[:start]),
                "label(start)",
                *_data(code[start:]),
            ]
            text = f"@micropython.asm_thumb\ndef f({registers}):\n " + "\n ".join([*lines, "label(end)"])
            made: Any = ast.parse(text).body[0]
            one.args, one.body, one.decorator_list, one.returns = (
                made.args,
                made.body,
                made.decorator_list,
                None,
            )


def _data(code: bytes) -> list[str]:
    halves = [str(half) for (half,) in struct.iter_unpack("<H", code)]
    return [f"data(2, {', '.join(halves[at : at + 64])})" for at in range(0, len(halves), 64)]


@cache
def _code(function: Any, absent: frozenset[str]) -> tuple[bytes, int]:
    """The code out of an ELF file, and where in it the function starts."""
    elf = object_file(translate([function], small=True, absent=absent), _TRIPLE)
    (at,), (count, names) = struct.unpack_from("<I", elf, 32), struct.unpack_from("<2H", elf, 48)
    headers = [struct.unpack_from("<6I", elf, at + 40 * number) for number in range(count)]
    sections = {
        elf[headers[names][4] + name :].partition(b"\0")[0].decode(): elf[start : start + size]
        for name, _, _, _, start, size in headers
    }
    if any(name.startswith((".rel.text", ".rodata", ".data")) for name in sections):
        raise NotImplementedError(f"the machine code of {function.__name__} does not stand alone")
    symbols = struct.iter_unpack("<3I2BH", sections[".symtab"])
    return sections[".text"], next(value & ~1 for _, value, _, kind, _, _ in symbols if kind == 0x12)
