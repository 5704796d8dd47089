import json
from dataclasses import replace

import numpy as np
import pytest

from surefoot._calibration.mounting import squares
from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host import SurefootWarning, fit, replay
from surefoot_host._fitting.mounting.geometry import about
from surefoot_host._fitting.mounting.turning import turned
from surefoot_host._fitting.terrain import training
from surefoot_host._simulation.wearer import Leg, Wearer, simulate_walk
from walks import IMU, save

ROUTE = [("level", 7), ("stairs_down", 7), ("level", 7), ("stairs_up", 7)]


def share_right(walk, profile, column="terrain"):
    strides = list(replay(walk, profile))
    assert len(strides) > 15
    labels = walk.terrain[np.searchsorted(walk.time_s, [row["start_s"] + 0.25 for row in strides])]
    return np.mean(labels == np.array([row[column] for row in strides]))


@pytest.mark.parametrize("rate_hz", [40, 200])
def test_a_new_wearer_at_another_rate(simulate, fitted, rate_hz):
    walk = simulate(7, *ROUTE, rate_hz=rate_hz)
    assert share_right(walk, fitted.profile) > 0.9
    assert share_right(walk, fitted.profile, "terrain_early") > 0.75


def test_several_people_are_left_out_in_turn(fitted):
    validation = fitted.profile["validation"]["terrain"]
    assert "leaving out one person" in validation["protocol"] and "leaving out" in fitted.summary
    assert set(validation["final"]["recall"]) == {"level", "stairs_up", "stairs_down"}
    assert validation["final"]["first_after_change"] > 0.8
    assert validation["final"]["worst_person"]["name"].startswith("simulated")


def test_the_first_stair_is_not_smoothed_away(simulate, fitted):
    walk = simulate(7, ("level", 15), ("stairs_up", 1.3), ("level", 8))
    assert [row["terrain"] for row in replay(walk, fitted.profile)].count("stairs_up") == 1


def test_three_channels_give_the_same_answers(simulate, fitted):
    six = simulate(7, *ROUTE)
    three = replace(six, columns={name: six.columns[name] for name in SAGITTAL_CHANNELS})
    answers = [[row["terrain"] for row in replay(walk, fitted.profile)] for walk in (six, three)]
    assert answers[0] == answers[1] and "stairs_up" in answers[0]


@pytest.mark.parametrize(
    "turn", [np.array(list(squares()))[13], about(np.eye(3)[2], 20)], ids=["over", "tilted"]
)
def test_a_base_follows_a_sensor_strapped_on_otherwise(simulate, fitted, turn):
    adapted = fit(turned(simulate(7, ("level", 15)), turn), base=fitted.profile)
    assert adapted.profile["terrain"] == fitted.profile["terrain"] and "Kept" in adapted.summary
    assert share_right(turned(simulate(7, *ROUTE), turn), adapted.profile) > 0.9


@pytest.mark.filterwarnings("ignore::surefoot_host.SurefootWarning")
@pytest.mark.parametrize("method", ["paper", "knn1", "knn7", "tree", "oblique"])
def test_published_methods_are_plain_numbers_that_the_core_runs(people, simulate, method):
    section = fit(people[0], method=f"terrain={method}").profile["terrain"]
    assert len(section["final"]["means"]) == 6
    assert share_right(simulate(0, *ROUTE), {"terrain": json.loads(json.dumps(section))}) > 0.7


def test_a_core_that_differs_from_the_trainer_is_refused(people, monkeypatch):
    default = training.BY_NAME["default"]

    def off_by_one(scores, terrains):
        model, predict = default.trainer(scores, terrains)
        return model, lambda values: np.roll(predict(values), 1)

    monkeypatch.setitem(training.BY_NAME, "default", replace(default, trainer=off_by_one))
    with pytest.warns(SurefootWarning, match="disagree"):
        assert "terrain" not in fit(people[0]).profile


def test_a_rare_terrain_is_learnt_and_a_rarer_one_left_out(simulate):
    walk = simulate(0, ("level", 90), ("stairs_up", 16), ("level", 20), ("stairs_down", 4))
    with pytest.warns(SurefootWarning) as caught:
        profile = fit(walk).profile
    said = " ".join(str(each.message) for each in caught)
    assert "stairs_up has only" in said and "stairs_down has only" in said and "left out" in said
    assert profile["terrain"]["terrains"] == ["level", "stairs_up"]
    assert share_right(simulate(0, ("level", 10), ("stairs_up", 14)), profile) > 0.9


def test_one_terrain_is_nothing_to_fit(simulate):
    assert "two terrains" in fit(simulate(0, ("level", 15))).left_out["terrain"]


@pytest.mark.filterwarnings("ignore:.*has only")
def test_shuffled_labels_are_called_unreliable(people):
    labels = np.random.default_rng(0).permutation(people[0].terrain)
    with pytest.warns(SurefootWarning, match="unreliable"):
        fit(replace(people[0], terrain=labels))


@pytest.mark.filterwarnings("ignore::surefoot_host.SurefootWarning")
@pytest.mark.parametrize("movement", ["dangling", "shaken", "dead accelerometer"])
def test_movement_unlike_walking_is_unknown(people, fitted, movement):
    walk = people[0].between(0, 30)
    turn = 2 * np.pi * walk.time_s
    signals = {
        "dangling": (-2 * np.cos(0.9 * turn), 10.5 - np.cos(1.8 * turn), 200 * np.sin(0.9 * turn)),
        "shaken": (25 * np.sin(3.1 * turn), 9.8 + 25 * np.sin(4.3 * turn), 400 * np.sin(turn)),
        "dead accelerometer": (0 * turn, 9.8 + 0 * turn, walk.columns["gyro_z_dps"]),
    }[movement]
    odd = replace(walk, columns=dict(zip(SAGITTAL_CHANNELS, signals, strict=True)))
    strides = list(replay(odd, fitted.profile))
    assert {row["terrain"] for row in strides} == {"unknown"}
    assert {row["terrain_early"] for row in strides[2:]} == {"unknown"}


def test_slopes_both_ways_agree_with_the_slope_estimate_and_stairs_have_none():
    def walk(seconds, seed):
        legs = [Leg(seconds, slope_deg) for slope_deg in (0, 7, -7)] + [Leg(seconds, terrain="stairs_up")]
        whole = simulate_walk(legs, rate_hz=50, seed=seed, wearer=Wearer(seed=1))
        return replace(whole, columns={name: whole.columns[name] for name in (*IMU, "slope_deg")})

    profile = fit(walk(45, 0)).profile
    assert share_right(walk(10, 1), profile) > 0.85
    strides = list(replay(walk(10, 1), profile))
    trusted = {(row["terrain"], round(row["slope_deg"] / 6)) for row in strides if row["slope_trusted"]}
    assert trusted == {("level", 0), ("slope_up", 1), ("slope_down", -1)}


def test_labels_by_file_and_the_report(simulate, cli, tmp_path):
    for terrain in ("level", "stairs_up"):
        save(simulate(0, (terrain, 45)), tmp_path / f"{terrain}.csv")
    (tmp_path / "walks.csv").write_text("file,terrain\nlevel.csv,level\nstairs_up.csv,stairs_up\n")
    result = cli("fit", tmp_path / "walks.csv", "-o", tmp_path / "mine.json")
    assert result.code == 0 and "Tells level, stairs_up apart" in result.out and "same wearer" in result.out
    report = (tmp_path / "mine.html").read_text()
    assert all(part in report for part in ("Confusion matrix", "part the terrains best", "else:"))
    result = cli("replay", tmp_path / "stairs_up.csv", "--profile", tmp_path / "mine.json")
    assert result.out.count("stairs_up,stairs_up") > 25
