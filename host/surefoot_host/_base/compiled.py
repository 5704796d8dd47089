"""The kernel as machine code for this computer. Without llvmlite, the very same numbers just take longer."""

import ctypes
import os
import pkgutil
import re
import sys
import threading
from importlib import import_module
from inspect import isfunction
from pathlib import Path
from types import SimpleNamespace

from surefoot import _kernel
from surefoot._kernel.step import PART_COUNT
from surefoot_host._base import block
from surefoot_host._base.translation import Function, object_file, signature, translate

_WORTH_IT_READINGS = 2000  # in plain Python, these take about as long as loading the machine code
_METH_VARARGS = 1
_PRELUDE = """
declare i32 @PyArg_ParseTuple(ptr, ptr, ...)
declare i32 @PyObject_GetBuffer(ptr, ptr, i32)
declare void @PyBuffer_Release(ptr)
declare ptr @PyLong_FromLongLong(i64)
declare ptr @PyBool_FromLong(i64)
define internal i32 @address(ptr %array, ptr %cell) noinline {
  %view = alloca [16 x ptr]
  store [2 x ptr] zeroinitializer, ptr %view
  %error = call i32 @PyObject_GetBuffer(ptr %array, ptr %view, i32 0)
  %start = load ptr, ptr %view
  store ptr %start, ptr %cell
  call void @PyBuffer_Release(ptr %view)
  %done = add i32 %error, 1
  ret i32 %done
}
"""
_lock = threading.Lock()
_readings = 0


def expect_readings(count: int) -> None:
    """Compiles the kernel once it has enough to do. Its state is in arrays, so that may be at any moment."""
    global _readings
    with _lock:
        before, _readings = _readings, _readings + count
        if not before < _WORTH_IT_READINGS <= _readings or os.environ.get("SUREFOOT_PLAIN"):
            return
        try:
            compiled = machine_code()
        except (ImportError, OSError, RuntimeError):  # it is absent, or may not run what it makes
            return
        for module in [one for name, one in list(sys.modules.items()) if name.startswith("surefoot")]:
            for name, value in list(vars(module).items()):
                if isfunction(value) and value in compiled:
                    setattr(module, name, compiled[value])


def machine_code() -> dict[Function, Function]:
    """A built-in function for each public one of the kernel. Calls through ctypes cost more than the work."""
    from llvmlite import binding

    names = [one.name for one in pkgutil.iter_modules(_kernel.__path__, f"{_kernel.__name__}.")]
    values = [one for module in (block, *map(import_module, names)) for one in vars(module).values()]
    public: list[Function] = [
        one for one in dict.fromkeys(filter(isfunction, values)) if one.__name__[0] != "_"
    ]
    # Translating takes longer than many a replay, so the cache goes by the sources.
    files = [*Path(_kernel.__file__).parents[1].rglob("*.py"), *Path(__file__).parent.glob("*.py")]
    code = object_file(lambda: _with_ways_in(public), sources=b"".join(map(Path.read_bytes, sorted(files))))
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    binding.check_jit_execution()
    for name in re.findall(r"declare \w+ @(\w+)", _PRELUDE):
        binding.add_symbol(name, ctypes.cast(ctypes.pythonapi[name], ctypes.c_void_p).value)
    machine = binding.Target.from_default_triple().create_target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    kinds = (ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    built_in = ctypes.PYFUNCTYPE(*kinds)(("PyCFunction_NewEx", ctypes.pythonapi))
    return {
        one: built_in(method, SimpleNamespace(plain=one, engine=engine), None)  # the engine owns the code
        for one in public
        if (method := engine.get_global_value_address(f"{one.__module__}.{one.__name__}"))
    }


def _with_ways_in(public: list[Function]) -> str:
    entrances = [one for one in public if {*(signature(one) or ())} - {"int", "bool", "None"}]  # with arrays
    ways = [_way_in(one, number) for number, one in enumerate(entrances)]
    return "\n".join([_PRELUDE, translate(entrances, small=False), *ways])


def _way_in(function: Function, number: int) -> str:
    """A PyMethodDef under the function's full name, whose code reads the arguments and calls `f<number>`."""
    *kinds, result = signature(function) or []
    form, cells, places, loads, arguments = "", "", "", "", []
    for at, kind in enumerate(kinds):
        held, count = "i32" if kind in ("int", "bool") else "ptr", PART_COUNT if kind == "Parts" else 1
        form += "I" if held == "i32" else f"({'O&' * count})" if kind == "Parts" else "O&"
        cells += f"%cell{at} = alloca [{count} x {held}]\n"
        for part in range(count):
            cells += f"%cell{at}.{part} = getelementptr ptr, ptr %cell{at}, i32 {part}\n"
            places += ", ptr @address" * (held == "ptr") + f", ptr %cell{at}.{part}"
        loads += f"%value{at} = load {held}, ptr %cell{at}\n"
        arguments.append(f"{held} %{'cell' if kind == 'Parts' else 'value'}{at}")
    name = function.__name__
    return f"""
@name{number} = private constant [{len(name) + 1} x i8] c"{name}\\00"
@form{number} = private constant [{len(form) + 1} x i8] c"{form}\\00"
@{function.__module__}.{name} = global {{ptr, ptr, i32, ptr}}
  {{ptr @name{number}, ptr @way{number}, i32 {_METH_VARARGS}, ptr null}}
define internal ptr @way{number}(ptr %self, ptr %tuple) {{
  {cells}%read = call i32 (ptr, ptr, ...) @PyArg_ParseTuple(ptr %tuple, ptr @form{number}{places})
  switch i32 %read, label %run [i32 0, label %raise]
raise:
  ret ptr null
run:
  {loads}%result = call i32 @f{number}({", ".join(arguments)}) noinline
  %wide = sext i32 %result to i64
  %object = call ptr @{"PyBool_FromLong" if result == "bool" else "PyLong_FromLongLong"}(i64 %wide)
  ret ptr %object
}}"""
