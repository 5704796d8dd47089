"""The kernel as machine code for this computer. Without llvmlite, the very same numbers just take longer."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any

from surefoot._kernel import detector, history, shape, step, ticks, travel, window
from surefoot_host._base import block
from surefoot_host._base.translation import Function, object_file, signature, translate

_WORTH_IT_READINGS = 8000  # in plain Python, these take about as long as compiling
# What is called from outside the kernel, and does enough to be worth the way in.
_ENTRANCES: tuple[Function, ...] = (
    *(block.run_block, step.step, detector.scan, history.extremes, history.row_at, travel.advance),
    *(shape.normalise, shape.resample, shape.subtract, shape.weigh, ticks.next_tick, window.load),
    *(window.combine, window.level, window.weigh_quiet),
)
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
                if any(value is function for function in _ENTRANCES):
                    setattr(module, name, compiled[value])


def machine_code() -> dict[Function, Function]:
    """A stand-in for each entrance."""
    from llvmlite import binding

    code = object_file(translate(_ENTRANCES, small=False))
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    binding.check_jit_execution()
    machine = binding.Target.from_default_triple().create_target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return {one: _stand_in(one, engine, f"f{number}") for number, one in enumerate(_ENTRANCES)}


def _stand_in(function: Function, engine: Any, name: str) -> Function:
    kinds = (signature(function) or [])[:-1]
    types = [ctypes.c_int32 if kind == "int" else ctypes.c_void_p for kind in kinds]
    call = ctypes.PYFUNCTYPE(ctypes.c_int32, *types)(engine.get_function_address(name))
    ways: list[Callable[[Any], Any]] = [
        int if kind == "int" else _table if kind == "Parts" else _address for kind in kinds
    ]

    @wraps(function)
    def compiled(*arguments: Any) -> Any:
        return call(*[way(one) for way, one in zip(ways, arguments)])  # noqa: B905 (ctypes counts them)

    compiled.engine = engine  # type: ignore[attr-defined]  # which owns the code
    return compiled


def _address(values: Any) -> int:
    return values.buffer_info()[0]  # type: ignore[no-any-return]


_last: tuple[Any, Any] = (None, None)


def _table(parts: Any) -> Any:
    global _last
    held, table = _last
    if parts is not held:
        table = (ctypes.c_void_p * len(parts))(*map(_address, parts))
        _last = parts, table
    return table
