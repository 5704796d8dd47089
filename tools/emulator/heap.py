"""What is alive in a copy of MicroPython's RAM, and what each thing is. The layouts are those of 1.25."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property, reduce

import numpy as np

from surefoot_host._firmware.tracebacks import readable
from tools.emulator.calls import BLOCK
from tools.emulator.machine import FLASH, RAM

# Prints the address of each type that matters, and the size of the heap.
DESCRIBE = """
import array, gc, json
class A:
    def f(self): pass
def g(): yield
@micropython.viper
def v(): pass
@micropython.native
def n(): pass
things = dict(
    function=A.f, viper=v, native=n, generator_function=g, generator=g(), cls=A, dict={}, list=[], tuple=(),
    str="", bytes=b"", bytearray=bytearray(), array=array.array("h"), float=1.5, module=gc, method=A().f,
)
print(json.dumps([{name: id(type(one)) for name, one in things.items()}, gc.mem_alloc() + gc.mem_free()]))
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
    def __init__(self, ram: bytes, flash: bytes, types: Mapping[str, int], heap_bytes: int) -> None:
        self._ram, self._flash, self._words = ram, flash, np.frombuffer(ram, "<u4").astype(np.int64)
        self._types = {address: name for name, address in types.items()}
        words = self._words
        # The collector's record holds a table, its length, another table, and the heap's start and end.
        found = (words[1:-3] == heap_bytes // BLOCK // 4) & (words[4:] - words[3:-1] == heap_bytes)
        table, _, _, self._start, self._end = map(int, words[found.argmax() :][:5])
        self.sizes = self._reachable(self._allocated(table), table)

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
        return frame.split('"')[1].partition("/")[2] or module, frame.rpartition(" in ")[2]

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

    def _allocated(self, table: int) -> dict[int, int]:
        sizes: dict[int, int] = {}
        head = self._start
        for block in range((self._end - self._start) // BLOCK):
            bits = self._ram[table - RAM + block // 4] >> 2 * (block % 4) & 3
            if bits in (_HEAD, _MARKED):
                head = self._start + BLOCK * block
                sizes[head] = BLOCK
            elif bits == _TAIL:
                sizes[head] += BLOCK
        return sizes

    def _reachable(self, sizes: Mapping[int, int], table: int) -> dict[int, int]:
        """As by a collection, from every word outside the heap."""
        waiting = [*self._words[: (table - RAM) // 4], *self._words[(self._end - RAM) // 4 :]]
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
        number()  # its sizes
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
