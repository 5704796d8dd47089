import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from surefoot._sample import IMU_CHANNELS
from surefoot_device._presets import preset
from surefoot_host import read_recording, record, replay
from surefoot_host._board.live import session
from surefoot_host._board.live.stride_count import StrideCounter
from surefoot_host._board.live.walk_file import WalkFile
from surefoot_host._firmware.messages import Reading, Restart
from surefoot_host._simulation.wearer import Leg, Walker, simulate_walk

QUICK = ("--port", "twin", "--countdown", 0)


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def only(walk, *names):
    return replace(walk, columns={name: walk.columns[name] for name in names})


def test_a_walk_is_plain_csv_that_the_reader_takes_without_remark(cli):
    result = cli("record", "up.csv", *QUICK, "--slope", -4.7, "--terrain", "slope_down", "--seconds", 6)
    assert re.fullmatch(r"up.csv: 6.\d s, [345] strides\n", result.out)
    table = rows("up.csv")
    assert {(row["slope_deg"], row["terrain"]) for row in table} == {("-4.7", "slope_down")}
    assert sum(row["strain"] != "" for row in table) == pytest.approx(6 * 80, abs=10)
    assert sum(row["gyro_z_dps"] != "" for row in table) == pytest.approx(6 * 100, abs=12)
    walk = read_recording("up.csv")
    assert set(walk.columns) == {"strain", "slope_deg", *IMU_CHANNELS}
    assert walk.notes == ["it is simulated: the twin walked it."]


def test_a_replayed_recording_comes_back_as_it_went_in():
    times_s = np.arange(0, 3, 0.005)
    lines = [f"{time_s:.3f},{100_000 + 40_000 * time_s:.0f}" for time_s in times_s]
    Path("ramp.csv").write_text("\n".join(["time_s,strain", *lines]))
    [walk] = record("copy.csv", port="twin:ramp.csv")
    copy = read_recording(walk.path)
    assert np.polyfit(copy.time_s, copy.columns["strain"], 1)[0] == pytest.approx(40_000, rel=0.005)


def test_the_protocol_names_and_labels_its_walks_and_goes_on_where_it_stopped(cli):
    Path("walks").mkdir()
    Path("walks/slope+0_speed1.csv").write_text("mine")
    result = cli(
        "record", "walks", "--protocol", *QUICK, "--slope", 0, "--slope", -3, "--speed", 1, "--seconds", 1
    )
    assert "there already" in result.err and "-5.2%" in result.err
    assert Path("walks/slope+0_speed1.csv").read_text() == "mine"
    assert rows("walks/slope-3_speed1.csv")[0]["slope_deg"] == "-3"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["old.csv"], "never overwritten"),
        (["new.csv", "--slope", "nan"], "--slope must be"),
        (["new.csv", "--seconds", 0], "--seconds must be"),
        (["new.csv", "--slope", 1, "--slope", 2], "add --protocol"),
        (["new.csv", "--terrain", "=cmd"], "not a terrain"),
        (["new.csv", "--protocol"], "needs a folder"),
        (["new.csv.gz"], "plain CSV"),
        (["old.csv/new.csv"], "cannot be written"),
        ([], "name a file"),
        (["new.csv", "--port", "no-such-port"], "cannot be opened"),
        (["new.csv", "--port", "twin:absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_is_named_and_nothing_is_touched(cli, arguments, cause):
    Path("old.csv").write_text("mine")
    result = cli("record", *QUICK, *arguments)
    assert (result.code, cause in result.err) == (1, True), result.err
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"old.csv": "mine"}


def test_ctrl_c_keeps_what_came_and_it_was_on_the_disk_already(cli, monkeypatch):
    poll, on_disk = session.Session.poll, []

    def poll_until_ctrl_c(self):
        if self.transport.now_s() > 3:
            on_disk.append(Path("walk.csv").read_text())
            raise KeyboardInterrupt
        return poll(self)

    monkeypatch.setattr(session.Session, "poll", poll_until_ctrl_c)
    assert cli("record", "walk.csv", *QUICK).code == 0
    assert on_disk == [Path("walk.csv").read_text()]
    assert float(rows("walk.csv")[-1]["time_s"]) > 2


def test_a_pulled_cable_keeps_what_came_and_faults_and_losses_are_marked(cli, serve):
    walk = only(simulate_walk([Leg(20)]), "strain")
    wiring = {key: value for key, value in preset("pico").items() if key != "imu"}
    del wiring["channels"]["strain"]["optional"]  # or the served board, which runs ahead, is asked again
    port = serve(walk, wiring=wiring, faults=["hx711-unplugged@3+1", "usb-blocked@6+4"])
    result = cli("record", "walk.csv", "--port", port, "--countdown", 0)
    assert result.code == 1 and "cable" in result.err and "walk.csv keeps" in result.err
    table = rows("walk.csv")
    assert {"hx711-unplugged", "lost"} <= {note for row in table for note in row["surefoot_v1"].split()}
    assert float(table[-1]["time_s"]) > 12


def test_a_restart_leaves_a_gap_and_time_goes_on():
    file = WalkFile(Path("walk.csv"), ["strain"], {})
    file.add([Reading(70.0, {"strain": 1}), Reading(71.0, {"strain": 2}), Restart(0.0)], 0)
    file.add([Reading(0.5, {"strain": 3})], 0)
    assert file.close().faults == {"restart": 1}
    assert [row["time_s"] for row in rows("walk.csv")] == ["0.000000", "1.000000", "3.500000"]


def test_a_log_on_the_board_is_pulled_with_its_labels_and_erased_only_when_asked(cli):
    assert cli("record", "--on-board", *QUICK, "--slope", 3, "--seconds", 4).code == 0
    Path("logs").mkdir()
    Path("logs/log0001.csv").write_text("mine")
    for options, left in [([], 1), (["--erase"], 0)]:
        assert "log0001-2.csv" in cli("pull", "logs", "--port", "twin", *options).out
        assert len(list(Path("surefoot-twin/logs").iterdir())) == left
    assert sorted(path.name for path in Path("logs").iterdir()) == ["log0001-2.csv", "log0001.csv"]
    last = rows("logs/log0001-2.csv")[-1]
    assert last["slope_deg"] == "3" and 4 <= float(last["time_s"]) <= 5.1
    assert "no logs" in cli("pull", "logs", "--port", "twin").err


def test_a_log_that_cannot_be_read_is_not_erased(cli):
    Path("surefoot-twin/logs").mkdir(parents=True)
    Path("surefoot-twin/logs/0007.sf").write_text("SF9 0 0.000000 hello {} *00000000\n")
    assert "so it stays" in cli("pull", "logs", "--port", "twin", "--erase").err
    assert Path("surefoot-twin/logs/0007.sf").exists()


def count(walk, names, sign=1):
    counter = StrideCounter(list(names))
    for row, time_s in enumerate(walk.time_s):
        counter.add(time_s, {name: sign * walk.columns[name][row] for name in names})
    return counter.finish()


@pytest.mark.parametrize("names", [IMU_CHANNELS, ("heel_n", "toe_n")])
def test_strides_are_counted_as_a_replay_counts_them(names):
    walk = only(simulate_walk([Leg(3, speed_mps=0), Leg(8), Leg(3, speed_mps=0), Leg(8, 5)]), *names)
    assert count(walk, names) == len(list(replay(walk, live=True))) > 10


@pytest.mark.parametrize("names", [("strain",), ("toe_n",), ("force_n",), ("knee_deg",)])
@pytest.mark.parametrize(("sign", "leg"), [(1, Leg(20, -5, 0.5)), (-1, Leg(20, 5, 1.3))])
def test_strides_are_counted_with_any_sensor_and_sign_but_not_while_standing(names, sign, leg):
    walker = Walker([Leg(8, speed_mps=0), leg, Leg(8, speed_mps=0)])
    assert count(walker.recording(), names, sign) == pytest.approx(len(walker.toe_offs_s) - 1, abs=2)
    assert count(simulate_walk([Leg(20, speed_mps=0)]), names, sign) == 0
