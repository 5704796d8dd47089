"""What is alive in a copy of a Pico's RAM, and what it is. For MicroPython 1.25 and CircuitPython 10."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property, reduce
from itertools import islice

import numpy as np

from surefoot_host._firmware.tracebacks import readable
from tools.emulator.calls import BLOCK
from tools.emulator.machine import FLASH, RAM

# Prints the address of each type that matters.
DESCRIBE = """
import array, gc, json, sys
class A:
    def f(self): pass
def g(): yield
things = dict(
    function=A.f, generator_function=g, generator=g(), cls=A, dict={}, list=[], tuple=(),
    str="", bytes=b"", bytearray=bytearray(), array=array.array("h"), float=1.5, module=gc, method=A().f,
)
for kind in "viper", "native":
    if sys.implementation.name == "micropython":
        exec("@micropython.%s\\ndef f(): pass" % kind)
        things[kind] = f
print(json.dumps({name: id(type(one)) for name, one in things.items()}))
"""
_HEAD, _TAIL, _MARKED = 1, 2, 3  # a block's two bits in the allocation table
_CONTEXT, _CHILDREN, _CODE = 4, 8, 12  # in a function
_GLOBALS, _NAMES, _CONSTANTS = 4, 8, 12  # in a module
_CONTENTS = 12  # in a string, a container or an instance
_POOL_FIRST, _POOL_ROOM, _POOL_COUNT, _POOL_LENGTHS, _POOL_TEXTS = 4, 8, 12, 16, 24
_QSTR_TAG = 2
_FUNCTIONS = ("function", "generator_function", "viper", "native")
_HOLDERS = {
    **dict.fromkeys(("array", "bytearray"), "arrays"),
    **dict.fromkeys(("str", "bytes"), "strings"),
    **dict.fromkeys(("dict", "list"), "dicts and lists"),
}
_WHOLE = {"tuple": "tuples", "float": "floats", "generator": "generators", "method": "bound methods"}


class Heap:
    def __init__(self, ram: bytes, flash: bytes, types: Mapping[str, int]) -> None:
        self._ram, self._flash, self._words = ram, flash, np.frombuffer(ram, "<u4").astype(np.int64)
        self._types = {address: name for name, address in types.items()}
        self._areas = list(self._find_areas())
        self._start = min(start for _, start, _ in self._areas)
        self.sizes = self._reachable(self._allocated())
        self.total_bytes = sum(end - start for _, start, end in self._areas)

    def word(self, address: int) -> int:
        return int.from_bytes(self._read(address, 4), "little")

    def function_name(self, address: int) -> tuple[str, str]:
        """Its file or module, and its name."""
        kind, context = self._kind(address), self.word(address + _CONTEXT)
        if kind not in _FUNCTIONS:
            return "?", "(since collected)"
        module = self._qstrs.get(self._halfword(self.word(context + _NAMES)), "?")
        if kind in ("viper", "native"):  # machine code has no name but its key in a module or a class
            keys = self._words[np.flatnonzero(self._words == address) - 1]
            name = next((self._qstrs[key >> 3] for key in keys if self._is_qstr(key)), "?")
            return "viper", readable(f"{module} name '{name}'").split("'")[1]
        index, line = self._prelude(self.word(address + _CODE))
        name = self._qstrs.get(self._halfword(self.word(context + _NAMES) + 2 * index), "?")
        frame = readable(f'File "{module}", line {line}, in {name}')
        places = re.findall(
            r'File "[^/"]*/([^"]*)".*? in (\S+)', frame
        )  # with no line numbers, maybe several
        return " or ".join(file for file, _ in places), " or ".join(dict.fromkeys(name for _, name in places))

    def contents(self) -> dict[int, str]:
        """What each object is, by its address."""
        kinds: dict[int, str] = {}
        for address, kind in (*self._code_parts(), *self._data_parts()):
            if address in self.sizes:
                kinds.setdefault(address, kind)
        return {address: kinds.get(address, "other") for address in self.sizes}

    def code_bytes(self) -> Counter[tuple[str, str]]:
        owners = {self.word(one + _CODE): one for one in self.sizes if self._kind(one) in _FUNCTIONS}
        sizes: Counter[tuple[str, str]] = Counter()
        for code, function in owners.items():
            sizes[self.function_name(function)] += self.sizes.get(code, 0)
        return sizes

    def _code_parts(self) -> Iterator[tuple[int, str]]:
        for pool in self._pools:
            yield pool, "names' tables"
        starts = np.array(sorted(self.sizes))
        for _, text, _ in self._qstr_places():
            if text >= self._start:
                yield int(starts[np.searchsorted(starts, text, "right") - 1]), "names"
        for address in self.sizes:
            kind = self._kind(address)
            if kind in _FUNCTIONS:
                yield address, "functions"
                yield self.word(address + _CHILDREN), "functions"
                yield self.word(address + _CODE), "bytecode" if "function" in kind else "machine code"
            elif kind == "module":
                parts = [address, *(self.word(address + at) for at in (_GLOBALS, _NAMES, _CONSTANTS))]
                for part in (*parts, self.word(parts[1] + _CONTENTS)):
                    yield part, "modules' tables"
            elif kind == "cls":
                yield address, "classes"
                for slot in map(self.word, range(address, address + self.sizes[address], 4)):
                    if self._kind(slot) == "dict":
                        yield from ((slot, "classes"), (self.word(slot + _CONTENTS), "classes"))

    def _data_parts(self) -> Iterator[tuple[int, str]]:
        for address in self.sizes:
            kind, is_instance = self._kind(address), self._kind(self.word(address)) == "cls"
            if kind in _WHOLE:
                yield address, _WHOLE[kind]
            elif kind in _HOLDERS or (is_instance and self.word(address) in self.sizes):
                name = _HOLDERS.get(kind, "instances")
                yield from ((address, name), (self.word(address + _CONTENTS), name))

    def _find_areas(self) -> Iterator[tuple[int, int, int]]:
        """The collector's record of each holds a table, its length, more tables, a start and an end."""
        words = self._words
        for gap in 3, 4:  # CircuitPython has one more table
            table, length, start, end = (words[at:][: len(words) - 5] for at in (0, 1, gap, gap + 1))
            for at in np.flatnonzero(
                (table >> 20 == RAM >> 20) & (length > 8) & (end - start == 4 * BLOCK * length)
            ):
                yield int(table[at]), int(start[at]), int(end[at])

    def _allocated(self) -> dict[int, int]:
        sizes: dict[int, int] = {}
        for table, start, end in self._areas:
            head = start
            for block in range((end - start) // BLOCK):
                bits = self._ram[table - RAM + block // 4] >> 2 * (block % 4) & 3
                if bits in (_HEAD, _MARKED):
                    head = start + BLOCK * block
                    sizes[head] = BLOCK
                elif bits == _TAIL:
                    sizes[head] += BLOCK
        return sizes

    def _reachable(self, sizes: Mapping[int, int]) -> dict[int, int]:
        """As by a collection, from every word outside the heap."""
        outside = np.ones(len(self._words), bool)
        for table, _, end in self._areas:
            outside[(table - RAM) // 4 : (end - RAM) // 4] = False
        waiting = list(self._words[outside])
        alive: dict[int, int] = {}
        while waiting:
            address = int(waiting.pop())
            if address in sizes and address not in alive:
                alive[address] = sizes[address]
                waiting.extend(self._words[(address - RAM) // 4 :][: sizes[address] // 4])
        return alive

    @cached_property
    def _pools(self) -> list[int]:
        """The tables of interned strings. Each points to the one before it."""

        def is_pool(address: int) -> bool:
            room = self.word(address + _POOL_ROOM)
            return room > 0 and self.word(address + _POOL_LENGTHS) == address + _POOL_TEXTS + 4 * room

        pools = [max(filter(is_pool, self.sizes), key=lambda pool: self.word(pool + _POOL_FIRST))]
        while earlier := self.word(pools[-1]):
            pools.append(earlier)
        return pools

    def _qstr_places(self) -> Iterator[tuple[int, int, int]]:
        for pool in self._pools:
            first = self.word(pool + _POOL_FIRST) & 0x7FFFFFFF  # the top bit says whether it is sorted
            for index in range(self.word(pool + _POOL_COUNT)):
                text = self.word(pool + _POOL_TEXTS + 4 * index)
                yield first + index, text, self._read(text, 256).find(0)

    @cached_property
    def _qstrs(self) -> dict[int, str]:
        return {number: self._read(at, size).decode("latin1") for number, at, size in self._qstr_places()}

    def _is_qstr(self, word: int) -> bool:
        return word & 7 == _QSTR_TAG and word >> 3 in self._qstrs

    def _prelude(self, code: int) -> tuple[int, int]:
        """The index of a function's name, and the line of its first statement (py/bc.h)."""
        data = iter(self._read(code, 200))

        def number() -> list[int]:
            """Its bytes, whose top bit says that more follow."""
            parts = [next(data)]
            while parts[-1] & 128:
                parts.append(next(data))
            return parts

        first, *more = number()
        arguments = (first & 3) + sum((part & 4) + (part >> 3 & 1) << at for at, part in enumerate(more))
        size = sum((part >> 1 & 63) << 6 * at for at, part in enumerate(number()))
        data = islice(data, size)
        index = reduce(lambda high, part: high << 7 | part & 127, number(), 0)
        for _ in range(arguments):
            number()
        line = 1
        for entry in data:  # each moves on by some bytes of code and some lines
            skipped, lines = (
                (entry & 15, entry << 4 & 0x700 | next(data)) if entry & 128 else (entry & 31, entry >> 5)
            )
            if skipped and line > 1:
                break
            line += lines
        return index, line

    def _kind(self, address: int) -> str:
        return self._types.get(self.word(address), "")

    def _halfword(self, address: int) -> int:
        return self.word(address) & 0xFFFF

    def _read(self, address: int, size: int) -> bytes:
        memory, offset = (self._ram, address - RAM) if address >= RAM else (self._flash, address - FLASH)
        return memory[offset : offset + size] if offset >= 0 else b""
