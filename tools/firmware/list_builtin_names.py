"""Rewrite the linker's list of the names that each runtime has built in.

python -m tools.firmware.list_builtin_names MICROPYTHON.uf2 CIRCUITPYTHON.uf2
"""

import sys

from surefoot_host._firmware.linker.naming import BUILT_IN
from surefoot_host._simulation.twin.emulator import Emulator
from tools.emulator import fast

_LIST = """
import select, sys
def show(thing, depth):
    for name in dir(thing):
        print(name)
        try:
            member = getattr(thing, name)
        except Exception:
            continue
        if depth and isinstance(member, (type, type(sys))) and name != "__class__":
            show(member, depth - 1)
for thing in (open("names", "rb"), (x for x in ()), sys.implementation, sys.stdout, select.poll()):
    show(thing, 0)
for name in {modules!r}:
    print(name)
    try:
        show(__import__(name), 2)
    except Exception:
        pass
"""


def names_in(firmware: str) -> tuple[str, list[str]]:
    pico = Emulator(firmware)
    pico.install({"names": b""})
    listed = pico.execute("help('modules')").partition("Plus any")[0].split()
    modules = [
        name for name in listed if name.isidentifier() and name not in ("__main__", "_boot", "_boot_fat")
    ]
    names = {name for name in pico.execute(_LIST.format(modules=modules)).split() if name.isidentifier()}
    return "circuitpython" if pico.is_circuitpython else "micropython", sorted(names)


if __name__ == "__main__":
    fast.install()
    lines = (f"{runtime} {' '.join(names)}\n" for runtime, names in map(names_in, sys.argv[1:]))
    BUILT_IN.write_text("".join(lines), encoding="ascii")
