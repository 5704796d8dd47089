"""Small programs give the same results linked as they do from source, on native MicroPython."""

import re

import pytest

from runtimes import run_script
from surefoot_host import SurefootError
from surefoot_host._firmware import tracebacks
from surefoot_host._firmware.building import build
from surefoot_host._firmware.facts import CIRCUITPYTHON_MPY
from surefoot_host._firmware.linker import link

WORDS = """
ptr8 = ptr16 = ptr32 = None
def const(value): return value
def viper(function): return function
def inline(function): return function
"""
SCOPES = {
    "box": "from box.things import Thing\n__all__ = ['Thing']",
    "box.limits": """
'''Only for readers.'''
from box.words import const
WIDE = const(3)
FIRST, SECOND = range(2)
LOW, SHARE, LONG = -WIDE << 2, -0.25, "a string too long to be interned"
count = 0
def tally():
    global count
    count += 1
    return count
def helper(): return "limits"
def unreached(): return "never called"
""",
    "box.words": WORDS,
    "box.things": """
from math import sqrt as root
from box import limits
from box.limits import LOW, SHARE, tally
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
def helper(): return "things"
class Refusal(ValueError): pass
class Base:
    helper = helper
    scale: int = limits.WIDE
    def __init__(self, length=1):
        self.length_m, self._part = length, Part(LOW)
class Part:
    def __init__(self, offset): self.hidden_offset = self.by_text = offset
    def shifted(self, amount, *, twice=False): return self.hidden_offset + amount * (1 + twice)
    def spare(self): return "never called"
class Thing(Base):
    def report(self, extra=0):
        assert self.length_m < 10
        LOW = 5
        def inner(limits):
            nonlocal LOW
            LOW += limits
            return [LOW * SHARE for SHARE in (SHARE, 2)]
        try:
            raise Refusal(root(4))
        except Refusal as error:
            said = repr(error)
        names = Base.helper(), limits.helper(), getattr(self._part, "by_text"), limits.LONG
        return said, names, inner(extra), SHARE**2, self._part.shifted(2, twice=True), tally(), tally()
    def later(self):
        from box.seldom import answer
        return answer(self.scale + limits.SECOND)
""",
    "box.seldom": "from box.things import helper\ndef answer(number): return helper(), number",
}
USER = """
import sys
from box import Thing
thing = Thing(length=2)
print(thing.report(extra=1), thing.length_m, "box.seldom" in sys.modules, thing.later())
"""
KERNEL = {
    "box": "from box.kernel import run\n__all__ = ['run']",
    "box.words": WORDS
    + "@inline\ndef size(value: int) -> int:\n    return value if value > 0 else 0 - value",
    "box.slots": "from box.words import const\nANGLE = const(1)\nRATE = const(2)",
    "box.kernel": """
from array import array
from box.slots import ANGLE, RATE
from box.words import inline, ptr32, size, viper
@inline
def gap(one: int, other: int) -> int:
    return size(other - one)
@viper
def half(value: int) -> int:
    return value >> 1
@viper
def step(s: ptr32, times: int) -> None:
    s[ANGLE] >>= 1
    s[RATE - 2] = int(half(gap(s[RATE], s[ANGLE]))) * times
def run():
    state = array("i", [0, -40, 7])
    step(state, 3)
    return list(state)
""",
}


def saved(modules, folder):
    paths = {name: folder / "box" / f"{name.partition('.')[2] or '__init__'}.py" for name in modules}
    (folder / "box").mkdir(parents=True)
    for name, path in paths.items():
        path.write_text(modules[name])
    return paths


def installed(modules, tmp_path, **options):
    mpy_format = int(run_script("native", "import sys; print(sys.implementation._mpy)"))
    files = build(saved(modules, tmp_path / "source"), ["box"], mpy_format, **options)
    for path, data in files.items():
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_bytes(data)
    return files


def test_scopes_and_public_names_mean_what_they_did(tmp_path):
    files = installed(SCOPES, tmp_path)
    from_source = run_script("native", USER, imports=[tmp_path / "source"])
    assert run_script("native", USER, imports=[tmp_path]) == from_source
    assert "Refusal(2.0,)" in from_source and "False ('things', 4)" in from_source
    assert set(files) == {"box/__init__.mpy", "box/seldom.mpy"}


def test_what_a_board_does_not_need_is_gone():
    text = "".join(link(SCOPES, ["box"]).texts.values())
    for gone in ("readers", "never called", "typing", "assert", "WIDE", "const", "hidden_offset", "amount"):
        assert gone not in text


def test_modules_that_are_certain_to_be_loaded_are_joined(monkeypatch):
    monkeypatch.setattr("surefoot_host._firmware.linker.joining._TINY_NODES", 0)
    modules = {f"box.{name}": f"def {name}(): pass" for name in "abc"}
    modules["box"] = "def f():" + "".join(f"\n from box.{name} import {name}\n {name}()" for name in "abc")
    assert len(link(modules, ["box"]).texts) == 4
    assert len(link(modules, ["box"], together=["box.a", "box.b"]).texts) == 3


def test_a_constructor_goes_to_the_file_that_alone_calls_it(tmp_path, monkeypatch):
    monkeypatch.setattr("surefoot_host._firmware.linker.joining._TINY_NODES", 0)
    modules = {
        "box": "from box.parts import size\n__all__ = ['run']\n"
        "def run():\n from box.start import make\n return size(make(3)), size(make(4))",
        "box.parts": "class Part:\n def __init__(self, side): self.area = side * 1234\n"
        "def size(part): return part.area",
        "box.start": "from box.parts import Part\ndef make(number): return Part(side=number)",
    }
    assert [name for name, text in link(modules, ["box"]).texts.items() if "1234" in text] == ["box.start"]
    installed(modules, tmp_path)
    assert run_script("native", "import box\nprint(box.run())", imports=[tmp_path]) == "(3702, 4936)\n"


@pytest.mark.parametrize("plain", [False, True])
def test_a_kernel_gives_the_same_as_machine_code_and_as_bytecode(tmp_path, plain):
    installed(KERNEL, tmp_path, plain=plain)
    assert run_script("native", "import box\nprint(box.run())", imports=[tmp_path]) == "[39, -20, 7]\n"
    text = link(KERNEL, ["box"], processor=None if plain else "xtensawin").texts["box"]
    assert text.count("def ") == 3
    assert [word in text for word in ("@micropython.viper", "ptr32", "int(")] == [not plain] * 3


@pytest.mark.parametrize("plain", [False, True])
def test_an_inlined_function_takes_each_argument_once(tmp_path, plain):
    kernel = """
from array import array
from box.words import inline, ptr32, size, viper
@inline
def least(one: int, other: int) -> int:
    return one if one < other else other
@viper
def count(s: ptr32) -> int:
    s[0] += 1
    return s[0]
@viper
def step(s: ptr32) -> int:
    return least(int(count(s)), least(9, size(0 - int(count(s)))))
def run():
    state = array("i", [0])
    return step(state), state[0]
"""
    installed(KERNEL | {"box.kernel": kernel}, tmp_path, plain=plain)
    assert run_script("native", "import box\nprint(box.run())", imports=[tmp_path]) == "(1, 2)\n"


MERGED = """
from box.words import ptr32, size, viper
def sign(value):
    if value < 0:
        return -1
    if value:
        return 1
def doubled(value, log):
    value += value
    log.append(value)
    return value
def note(log, what):
    if not what:
        return
    log.append(what)
def never(log):
    log.append("must not run")
class Part:
    def scaled(self, value):
        return self.factor * sign(value)
@viper
def swap(s: ptr32) -> int:
    for at in range(3):
        s[at], s[at + 3] = s[at + 3], s[at] if at < 2 else 0
    value = s[0]
    return size(value - 9)
def run():
    log, value, part, state = [], 3, Part(), __import__("array").array("i", range(6))
    part.factor = 7
    for step in range(2):
        note(log, doubled(step, log))
        if value < 0 and never(log):
            break
    return log, value, part.scaled(-value), swap(state), list(state)
"""


def test_functions_used_once_are_merged_and_short_loops_written_out():
    text = link(KERNEL | {"box.kernel": MERGED}, ["box"], runtime="circuitpython").texts["box"]
    assert run_script("native", f"{text}\nprint(run())") == "([0, 2, 2], 3, -7, 6, [3, 4, 5, 0, 1, 0])\n"
    assert text.count("def ") == 4 and text.count("range(") == 2


def test_viper_takes_several_assignments_at_once(tmp_path):
    installed(KERNEL | {"box.kernel": MERGED}, tmp_path)
    assert (
        run_script("native", "import box\nprint(box.run()[3:])", imports=[tmp_path])
        == "(6, [3, 4, 5, 0, 1, 0])\n"
    )


def test_what_viper_refuses_is_named_by_its_own_line(tmp_path):
    wrong = KERNEL | {"box.kernel": KERNEL["box.kernel"].replace("value >> 1", "value >> run")}
    with pytest.raises(SurefootError, match=r'(?s)"box/kernel.py", line (9|10), .*ViperTypeError'):
        installed(wrong, tmp_path)


def test_a_traceback_is_made_readable_by_a_later_command(tmp_path, monkeypatch):
    files = installed(SCOPES, tmp_path)
    mistake = "import box, sys\nthing = box.Thing()\nthing._part = 3\ntry: thing.report()\n"
    mistake = mistake.replace("= 3", "= type('Odd', (), {'by_text': 0})()")
    said = run_script("native", mistake + "except Exception as e: sys.print_exception(e)", imports=[tmp_path])
    assert "shifted" not in said
    tracebacks.keep_maps(files)
    monkeypatch.setattr(tracebacks, "_maps", {})
    line = SCOPES["box.things"].split("twice=True")[0].count("\n") + 1
    assert f'File "box/things.py", line {line}, in report' in tracebacks.readable(said)
    assert "has no attribute 'shifted'" in tracebacks.readable(said)
    assert "names are shortened" in tracebacks.readable(re.sub(r"sf-\w+", "sf-00000000", said))


@pytest.mark.parametrize(
    ("count", "said"),
    [
        (2, 'File "box/m0.py", in __init__ or File "box/m1.py", in __init__'),
        (5, "One of 5 files, in __init__"),
    ],
)
def test_circuitpythons_traceback_has_no_lines_and_names_few_guesses(tmp_path, count, said):
    modules = {f"box.m{at}": f"class C{at}:\n def __init__(self): self.at = {at}" for at in range(count)}
    modules["box"] = "".join(f"from box.m{at} import C{at}\n" for at in range(count))
    modules["box"] += f"__all__ = {[f'C{at}' for at in range(count)]}"
    (data,) = build(saved(modules, tmp_path), ["box"], CIRCUITPYTHON_MPY).values()
    label = re.search(rb"sf-\w+/0", data)[0].decode()
    assert tracebacks.readable(f'File "{label}", line 1, in __init__') == said
