from dataclasses import replace

import pytest

from surefoot._kernel import machines as m
from tools.core import check_machines
from tools.core.check_machines import ANKLE, KNEE, MACHINES, PAGE, diagram, violations


def with_row(machine, state, transitions):
    others = [row for row in machine.table if row[0] != state]
    return replace(machine, table=(*others, *((state, *transition) for transition in transitions)))


def without(machine, state, reason):
    rows = [
        (at, reasons & ~reason if at == state else reasons, *rest) for at, reasons, *rest in machine.table
    ]
    assert sum(new != old for new, old in zip(rows, machine.table, strict=True)) == 1
    return replace(
        machine, table=[new for new, old in zip(rows, machine.table, strict=True) if new[1] or not old[1]]
    )


@pytest.mark.parametrize("machine", MACHINES, ids=lambda machine: machine.name)
def test_the_shipped_machine_is_safe(machine):
    failures = list(violations(machine))
    assert not failures, "\n".join(failures)


def test_a_broken_transition_is_printed_with_its_path(monkeypatch, capsys):
    monkeypatch.setattr(check_machines, "MACHINES", [without(KNEE, m.SWING_EXTENSION, m.FULL_LOAD)])
    monkeypatch.setattr("sys.argv", ["check_machines.py"])
    assert check_machines.main() == 1
    printed = capsys.readouterr().out
    assert printed.splitlines() == [
        "knee: FAILED: no free state under full load",
        "  boot -> stance_flexion",
        "  unloaded -> swing_flexion",
        "  extending -> swing_extension",
        "  full load -> swing_extension",
    ]


SAFETY_TRANSITIONS = [
    (KNEE, m.STANCE_EXTENSION, m.FAULT),
    (KNEE, m.PRESWING, m.DESCENDING),
    *[(KNEE, m.PRESWING, bit) for bit in (m.FAULT, m.FULL_LOAD, m.TIMEOUT, m.PLANTED)],
    *[
        (KNEE, state, bit)
        for state in (m.SWING_FLEXION, m.SWING_EXTENSION)
        for bit in (m.FAULT, m.FULL_LOAD, m.TIMEOUT, m.CONTACT, m.PLANTED)
    ],
    *[
        (ANKLE, state, bit)
        for state in (m.LIFTING, m.ADJUSTING)
        for bit in (m.ON_THE_GROUND, m.FAULT, m.TIMEOUT, m.PLANTED)
    ],
]


@pytest.mark.parametrize(("machine", "state", "reason"), SAFETY_TRANSITIONS)
def test_the_loss_of_any_safety_transition_is_caught(machine, state, reason):
    assert list(violations(without(machine, state, reason)))


@pytest.mark.parametrize(
    ("state", "transitions", "claim"),
    [
        (m.STANCE_FLEXION, [(m.PUSH_OFF, m.FAULT | m.FULL_LOAD, m.PRESWING)], "no preswing going down"),
        (m.STANCE_EXTENSION, [(m.FAULT, 0, m.STANCE_FLEXION)], "the safe state is always reachable"),
        (m.STANCE_FLEXION, [], "nothing deadlocks"),
        (m.STANCE_FLEXION, [(m.FLEXING, m.FAULT | m.FULL_LOAD, m.PRESWING)], "freed only by"),
        (m.STANCE_FLEXION, [(1 << 20, 0, m.PRESWING)], "does not try"),
    ],
)
def test_each_kind_of_flaw_is_named(state, transitions, claim):
    assert any(claim in failure for failure in violations(with_row(KNEE, state, transitions)))


@pytest.mark.parametrize("machine", MACHINES, ids=lambda machine: machine.name)
def test_the_docs_show_the_shipped_machine(machine):
    assert diagram(machine) in PAGE.read_text(), "run: python -m tools.core.check_machines --draw"
