"""Proves the safety of the controllers' state machines by trying every condition in every reachable state.

It steps the shipped tables with the kernel's `next_state`. Any combination of conditions may follow any
other, contradictory ones too, so the proof assumes nothing about the sensors or the wearer.

    python -m tools.core.check_machines           prove; print the shortest path to anything unsafe
    python -m tools.core.check_machines --draw    also redraw the diagrams in docs/safety.md
"""

import argparse
import re
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from surefoot._kernel import machines as m
from surefoot._results import KNEE_STATES

PAGE = Path(__file__).resolve().parents[2] / "docs" / "safety.md"

_SAFE = 0
Step = tuple[int, int]  # conditions, and the state that they led to
Rule = Callable[[int, int, int], bool]  # is this step, from a state under conditions to a state, allowed?


@dataclass(frozen=True)
class Machine:
    name: str
    states: tuple[str, ...]
    table: Sequence[Sequence[int]]
    conditions: tuple[str, ...]
    rules: dict[str, Rule]

    @cached_property
    def _slots(self) -> Any:
        return m.joint_slots(self.table)

    def after(self, state: int, conditions: int) -> int:
        return m.next_state(self._slots, state, conditions)

    def combinations(self) -> list[int]:
        return sorted(sum(bits) for bits in product(*((0, getattr(m, name)) for name in self.conditions)))

    def names(self, conditions: int) -> list[str]:
        return [name.lower().replace("_", " ") for name in self.conditions if conditions & getattr(m, name)]


def _never(condition: int, *states: int) -> Rule:
    return lambda _, conditions, after: not (conditions & condition and after in states)


_SWING = (m.SWING_FLEXION, m.SWING_EXTENSION)
_FREE = (m.PRESWING, *_SWING)
_MOVING = (m.LIFTING, m.ADJUSTING)

KNEE = Machine(
    "knee",
    KNEE_STATES,
    m.knee_table(),
    (
        "FAULT",
        "TIMEOUT",
        "FULL_LOAD",
        "CONTACT",
        "UNLOADED",
        "PUSH_OFF",
        "FLEXING",
        "EXTENDING",
        "DESCENDING",
        "PLANTED",
    ),
    {
        "no free state under full load": _never(m.FULL_LOAD, *_FREE),
        "no free state unless the ankle is seen to travel": _never(m.PLANTED, *_FREE),
        "no swing state while the foot bears load": _never(m.CONTACT, *_SWING),
        "no preswing going down": _never(m.DESCENDING, m.PRESWING),
        "a fault reaches the safe state in one tick": _never(m.FAULT, m.STANCE_EXTENSION, *_FREE),
        "a time-out ends any free state": lambda before, conditions, after: (
            not (conditions & m.TIMEOUT and before in _FREE) or after == m.STANCE_FLEXION
        ),
        "the knee is freed only by push-off or unloading": lambda before, conditions, after: (
            before in _FREE or after not in _FREE or bool(conditions & (m.PUSH_OFF | m.UNLOADED))
        ),
    },
)
ANKLE = Machine(
    "ankle",
    ("holding", "lifting", "adjusting"),
    m.ankle_table(),
    ("FAULT", "TIMEOUT", "ON_THE_GROUND", "PLANTED", "LIFT_WANTED"),
    {
        "no movement on the ground": _never(m.ON_THE_GROUND, *_MOVING),
        "no movement unless the ankle is seen to travel": _never(m.PLANTED, *_MOVING),
        "a fault reaches the safe state in one tick": _never(m.FAULT, *_MOVING),
        "a time-out ends any movement": _never(m.TIMEOUT, *_MOVING),
    },
)
MACHINES = (KNEE, ANKLE)


def shortest_paths(machine: Machine, start: int, combinations: list[int]) -> dict[int, list[Step]]:
    paths: dict[int, list[Step]] = {start: []}
    queue = deque([start])
    while queue:
        state = queue.popleft()
        for conditions in combinations:
            after = machine.after(state, conditions)
            if after not in paths:
                paths[after] = [*paths[state], (conditions, after)]
                queue.append(after)
    return paths


def violations(machine: Machine) -> Iterator[str]:
    """Each property that fails, with a shortest path from boot that shows it."""
    combinations = machine.combinations()
    tested = {reasons | obstacles for _, reasons, obstacles, _ in machine.table}
    if not tested <= set(combinations):
        yield f"{machine.name}: the table tests a condition that the checker does not try"
    paths = shortest_paths(machine, _SAFE, combinations)
    for claim, allowed in machine.rules.items():
        for state, conditions in product(paths, combinations):
            after = machine.after(state, conditions)
            if not allowed(state, conditions, after):
                yield _failure(machine, claim, [*paths[state], (conditions, after)])
                break
    # A fault or a time-out is a way out of anywhere, so liveness must be shown without them.
    healthy = [conditions for conditions in combinations if not conditions & (m.FAULT | m.TIMEOUT)]
    for state, path in paths.items():
        onward = shortest_paths(machine, state, healthy)
        if _SAFE not in onward:
            yield _failure(machine, "the safe state is always reachable", path)
        if lost := [name for other, name in enumerate(machine.states) if other not in onward]:
            yield _failure(machine, f"nothing deadlocks (no way on to {', '.join(lost)})", path)


def _failure(machine: Machine, claim: str, path: list[Step]) -> str:
    steps = [
        f"  {' + '.join(machine.names(conditions)) or 'nothing'} -> {machine.states[state]}"
        for conditions, state in path
    ]
    return "\n".join([f"{machine.name}: FAILED: {claim}", f"  boot -> {machine.states[_SAFE]}", *steps])


def diagram(machine: Machine) -> str:
    """The table in Mermaid. The numbers give the order in which a state's transitions are tried."""
    lines = ["stateDiagram-v2", f"    %% {machine.name}: drawn by tools/core/check_machines.py"]
    lines.append(f"    [*] --> {machine.states[_SAFE]}")
    for number, state in enumerate(machine.states):
        transitions = [row[1:] for row in machine.table if row[0] == number]
        labels: dict[str, list[str]] = {}
        for order, (reasons, obstacles, target) in enumerate(transitions, 1):
            terms = [" or ".join(machine.names(reasons))] * bool(reasons)
            terms += [f"not {name}" for name in machine.names(obstacles)]
            labels.setdefault(machine.states[target], []).append(f"({order}) {', '.join(terms)}")
        lines += [f"    {state} --> {target}: {'<br>'.join(texts)}" for target, texts in labels.items()]
    return "\n".join(["```mermaid", *lines, "```"])


def with_diagrams(page: str) -> str:
    for machine in MACHINES:
        page = re.sub(rf"```mermaid\nstateDiagram-v2\n +%% {machine.name}:[^`]*```", diagram(machine), page)
    return page


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--draw", action="store_true")
    if parser.parse_args().draw:
        PAGE.write_text(with_diagrams(PAGE.read_text()))
    failed = False
    for machine in MACHINES:
        failures = list(violations(machine))
        failed |= bool(failures)
        size = f"{len(machine.states)} states x {len(machine.combinations())} combinations"
        print("\n".join(failures) or f"{machine.name}: safe in all {size}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
