"""Runs the kernel on integers that refuse to reach 2^30, as a board's would, through walks and wild readings.

python -m tools.core.check_overflow [--spells N] [--seed N]
"""

import argparse
import ast
import importlib
import pkgutil
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from surefoot import Pipeline, Sample, _kernel
from surefoot._sample import IMU_CHANNELS, MAX_DT_US
from surefoot_host import load_profile, read_recording
from surefoot_host._base.translation import signature

FIXTURES = Path(__file__).parents[2] / "tests" / "fixtures"
_MODULES = [f"surefoot._kernel.{one.name}" for one in pkgutil.iter_modules(_kernel.__path__)]
_SPELL_READINGS = 40
_INTERVALS_US = (0, 1, 2000, 20_000, 44_000, 59_000, 249_000, MAX_DT_US)
_GAINS = (-1, 0, 3, 12, 27, 1e4, 1e30, float("nan"))
_RANGES = dict(zip(IMU_CHANNELS, [255.9] * 3 + [2047.9] * 3, strict=True))  # the most that counts can hold


def _checked(value: Any) -> Any:
    if isinstance(value, int) and not -(1 << 30) <= value < 1 << 30:
        raise OverflowError(value)
    return value


class _Checking(ast.NodeTransformer):
    def visit_BinOp(self, node: Any) -> Any:
        self.generic_visit(node)
        return ast.copy_location(ast.Call(ast.Name("_checked", ast.Load()), [node], []), node)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        before = ast.parse(ast.unparse(node.target), mode="eval").body
        value = ast.copy_location(ast.BinOp(before, node.op, node.value), node)
        return ast.copy_location(ast.Assign([node.target], self.visit_BinOp(value)), node)


def check_every_sum(spoil: tuple[str, str] = ("", "")) -> None:
    """From now on, in this process. `spoil` is a change to the source, to show that this finds a fault."""
    for module in map(importlib.import_module, _MODULES):
        source = Path(str(module.__file__)).read_text().replace(*spoil)
        tree = ast.fix_missing_locations(_Checking().visit(ast.parse(source)))
        made: dict[str, Any] = {"_checked": lambda value: value}
        exec(compile(tree, str(module.__file__), "exec"), made)
        vars(module).update({name: one for name, one in made.items() if type(one) is int}, _checked=_checked)
        for function in tree.body:
            if isinstance(function, ast.FunctionDef) and signature(getattr(module, function.name)):
                getattr(module, function.name).__code__ = made[function.name].__code__


def samples(spells: int, seed: int) -> Iterator[Sample]:
    """A walk, so that every part gets going, with spells in which its readings or its clock go wild."""
    chance, columns = random.Random(seed), read_recording(FIXTURES / "release-1" / "walk.csv").columns
    rows = [
        dict(zip(columns, row, strict=True))
        for row in zip(*(one.tolist() for one in columns.values()), strict=True)
    ]
    for spell in range(spells):
        kind = "walk" if spell % 16 < 8 else chance.choice(["gain", "corner", "shaking", "clock"])
        gains = {name: chance.choice(_GAINS) if chance.random() < 0.5 else 1 for name in columns}
        signs = {name: chance.choice((-1, 1)) for name in columns}
        dt_us = 20_000 if kind == "walk" else chance.choice(_INTERVALS_US)
        for at in range(spell * _SPELL_READINGS, (spell + 1) * _SPELL_READINGS):
            row = dict(rows[at % len(rows)])
            for name in row:
                if kind == "gain":
                    row[name] *= gains[name]
                elif kind in ("corner", "shaking"):
                    sign = signs[name] if kind == "corner" else chance.choice((-1, 1))
                    row[name] = sign * _RANGES.get(name, 10 ** chance.uniform(0, 8)) * chance.uniform(0.99, 1)
            yield Sample(20_000 if kind == "gain" else dt_us, **row)


def run(spells: int, seed: int) -> int:
    """Returns the number of strides."""
    strides = 0
    for number, path in enumerate([FIXTURES / "profile-v2.json", *sorted(FIXTURES.glob("release-1/*.json"))]):
        if path.stem != "answers":
            pipeline = Pipeline(load_profile(path))
            strides += sum(pipeline.update(one) is not None for one in samples(spells, 100 * seed + number))
    return strides


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spells", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    check_every_sum()
    print(f"No overflow, in {run(options.spells, options.seed)} strides and the wild readings between them.")


if __name__ == "__main__":
    main()
