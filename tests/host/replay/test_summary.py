"""A study's table and report, and the rule for which strides count."""

import csv
import io
import os
import subprocess
import sys
from dataclasses import replace
from html import unescape

import numpy as np
import pytest

from surefoot_host import SurefootError, SurefootWarning, replay, summary
from surefoot_host._reports.steady import steady
from surefoot_host._simulation.wearer import Leg, Walker, simulate_walk
from surefoot_host._simulation.wearer.route import STANCE_SHARE
from walks import IMU, save

SPEEDS_MPS = {"slow": 0.8, "fast": 1.3}


def imu_of(recording, name=""):
    return replace(recording, name=name, columns={one: recording.columns[one] for one in IMU}, terrain=None)


@pytest.fixture(scope="module")
def walkers():
    return {name: Walker([Leg(13, speed_mps=speed)], rate_hz=60) for name, speed in SPEEDS_MPS.items()}


@pytest.fixture
def folder(tmp_path, monkeypatch, walkers):
    monkeypatch.chdir(tmp_path)
    slow, fast = (imu_of(walker.recording()) for walker in walkers.values())
    for name, walk in ("a", slow), ("b", fast), ("c", fast), ("d", fast):
        save(walk, f"{name}.csv")
    both = {
        f"{side}_shank_{n}": walk.columns[n] for side, walk in (("left", slow), ("right", fast)) for n in IMU
    }
    save(replace(slow, columns=both), "both.csv")
    return tmp_path


@pytest.fixture
def study(folder):
    lines = ["Subject,file,side,brace,speed_mps", "Anna,a.csv,L,=<b>on,1", "anna,b.csv,R,=<b>on,1"]
    lines += ["Anna,c.csv,Left,off,1", "Anna,d.csv,right,off,1"]
    (folder / "study.csv").write_text("\n".join(lines))
    return "study.csv"


def stride(at, **changes):
    row = {"start_s": at, "end_s": at + 1, "duration_s": 1, "cadence_spm": 120, "stride_m": 1, "reason": ""}
    return row | {"turn_deg": 0} | changes


@pytest.mark.parametrize(
    "odd",
    [
        {"turn_deg": -30},
        {"duration_s": 1.6},
        {"cadence_spm": None},
        {"stride_m": None, "reason": "sensor_fault"},
    ],
)
def test_an_odd_stride_its_neighbours_and_the_ends_do_not_count(odd):
    counts = steady([stride(at, **(odd if at == 4 else {})) for at in range(9)])
    assert np.flatnonzero(counts).tolist() == [1, 2, 6, 7]


@pytest.mark.parametrize(("turn_deg", "count"), [(25, 3), (-25, 3), (45, 0)])
def test_a_gyros_drift_is_no_turn_but_a_circle_is(turn_deg, count):
    assert sum(steady([stride(at, turn_deg=turn_deg) for at in range(5)])) == count


def test_a_pause_ends_one_walk_and_starts_another():
    assert np.flatnonzero(steady([stride(at) for at in (0, 1, 2, 9, 10, 11)])).tolist() == [1, 4]
    assert steady([]) == [] and steady([stride(0)]) == [False]


def test_a_manifest_gives_its_table_and_its_report(study, cli, folder, walkers):
    done = cli("summary", study, "--report", "study.html")
    rows = list(csv.DictReader(io.StringIO(done.out)))
    assert (done.code, done.err) == (0, "")
    assert list(rows[0])[:7] == [
        "file",
        "Subject",
        "brace",
        "given_speed_mps",
        "side",
        "strides",
        "speed_mps",
    ]
    assert [(row["side"], row["brace"]) for row in rows[:2]] == [("left", "'=<b>on"), ("right", "'=<b>on")]
    for row, (name, walker) in zip(rows, walkers.items(), strict=False):
        assert float(row["speed_mps"]) == pytest.approx(SPEEDS_MPS[name], rel=0.05)
        assert float(row["cadence_spm"]) == pytest.approx(120 / np.diff(walker.toe_offs_s).mean(), rel=0.02)
    page = (folder / "study.html").read_text("utf-8")
    assert "Each person" in page and "Left against right" in page and "<b>on" not in page


def test_each_pair_has_its_own_asymmetry(study, walkers):
    slow_s, fast_s = (
        np.mean([min(at for at in one.heel_strikes_s if at > off) - off for off in one.toe_offs_s[:-1]])
        for one in walkers.values()
    )
    table = summary(study)
    left_s, right_s = (row["swing_s"] for row in table[:2])
    assert (left_s, right_s) == pytest.approx((slow_s, fast_s), rel=0.05)
    apart_pct = 200 * (left_s - right_s) / (left_s + right_s)
    assert [row["swing_asymmetry_pct"] for row in table] == pytest.approx([apart_pct, apart_pct, 0, 0])
    assert [row["stance_pct"] for row in table] == pytest.approx([100 * STANCE_SHARE] * 4, abs=3)
    assert "A typical stride" in table._repr_html_()


def test_a_slow_turn_does_not_lower_the_speed():
    route = [Leg(7, speed_mps=1.3), Leg(6, speed_mps=0.7, turn_dps=45), Leg(7, speed_mps=1.3)]
    (row,) = summary(imu_of(simulate_walk(route, rate_hz=60)))
    assert row["speed_mps"] == pytest.approx(1.3, rel=0.05)


def test_groups_weigh_each_leg_the_same(study):
    on, off = summary(study, by=["subject", "brace"])
    assert (on["legs"], on["brace"], off["speed_mps_sd"]) == (2, "=<b>on", 0)
    assert on["speed_mps"] == pytest.approx(np.mean(list(SPEEDS_MPS.values())), rel=0.03)
    with pytest.raises(SurefootError, match=r'--by shoe: the columns are .*"brace"'):
        summary(study, by="shoe")


def test_a_file_with_both_legs_gives_those_that_the_manifest_lists(folder):
    assert [(row["side"], round(row["speed_mps"], 1)) for row in summary("both.csv")] == [
        ("left", 0.8),
        ("right", 1.3),
    ]
    (folder / "one.csv").write_text("file,side,knee\nboth.csv,right,locked\na.csv,left,free")
    assert [(row["side"], row["knee"]) for row in summary("one.csv")] == [
        ("right", "locked"),
        ("left", "free"),
    ]


def test_a_side_that_the_sensors_name_contradicts_is_refused(folder):
    assert summary("both.csv", sensor="right")[0]["side"] == "right"
    (folder / "one.csv").write_text("file,side\nboth.csv,left")
    with pytest.raises(SurefootError, match="called right, but the manifest"):
        summary("one.csv", sensor="right")


def test_legs_are_not_paired_by_guess(folder):
    (folder / "trials.csv").write_text("file,side\na.csv,left\nb.csv,right\nc.csv,right")
    with pytest.warns(SurefootWarning, match="which legs walked together"):
        assert {row["swing_asymmetry_pct"] for row in summary("trials.csv")} == {None}
    (folder / "twice.csv").write_text("file,side\na.csv,left\na.csv,right")
    with pytest.raises(SurefootError, match="listed 2 times"):
        summary("twice.csv")


def test_each_terrain_has_its_row_and_a_notebook_shows_them():
    table = summary(imu_of(simulate_walk([Leg(9, 0, 1.3), Leg(10, 9, 0.9)], rate_hz=60)), by_terrain=True)
    speeds_mps = {row["terrain"]: row["speed_mps"] for row in table}
    assert speeds_mps == pytest.approx({"level": 1.3, "slope_up": 0.9}, rel=0.06)
    assert "<td>slope_up</td>" in unescape(table._repr_html_())


def test_the_walks_report_agrees_with_the_summary(tmp_path):
    route = [Leg(8, speed_mps=1.2), Leg(3, speed_mps=0), Leg(8, speed_mps=0.8)]
    walk = imu_of(simulate_walk(route, rate_hz=60))
    found = len(list(replay(walk, report=tmp_path / "walk.html")))
    (row,), page = summary(walk), (tmp_path / "walk.html").read_text("utf-8")
    assert f"leaves out {found - row['strides']} of {found}." in page
    assert f"<td>Cadence (steps a minute)</td><td>{row['cadence_spm']:.1f}</td>" in page


def test_a_bad_file_costs_the_others_nothing(folder, cli):
    (folder / "bad.csv").write_text("time_s,strain\n")
    done = cli("summary", "a.csv", "bad.csv", "-o", "table.csv")
    assert done.code == 1 and "bad.csv" in done.err
    assert (folder / "table.csv").read_text().splitlines()[1].startswith("a.csv,")
    assert "being read" in cli("summary", "a.csv", "-o", "a.csv").err


def test_a_stride_that_was_cut_short_has_no_cadence(walkers):
    walker = walkers["slow"]
    first, *others = replay(imu_of(walker.recording()).between(walker.toe_offs_s[2] - 0.25, 13))
    assert (first["reason"], first["cadence_spm"]) == ("cut_short", None)
    assert others[0]["cadence_spm"]


def test_results_keep_their_accents_where_the_locale_has_none(folder):
    (folder / "study.csv").write_text("file,person\na.csv,Zoë", encoding="utf-8")
    command = [sys.executable, "-m", "surefoot_host", "summary", "study.csv"]
    assert "Zoë".encode() in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
