import csv
import io
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from surefoot._sample import IMU_CHANNELS
from surefoot_host import SurefootError, SurefootWarning, fit, replay, save_profile, twin
from surefoot_host._simulation.faults import KINDS
from surefoot_host._simulation.twin import LiveTwin
from surefoot_host._simulation.wearer import Leg, Walker
from twins import listen, slope_profile, walk, wiring


def column(rows, name):
    return [row[name] for row in rows]


def in_units(recording, gain, offset, start_s=0.0):
    strain = recording.columns["strain"] * gain + offset
    return replace(
        recording, time_s=recording.time_s + start_s, columns=recording.columns | {"strain": strain}
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("gain", "offset", "chip"),
    [
        (1, 0, {"chip": "hx711", "data": 2, "clock": 3}),
        (-2e-9, 1.65, {"chip": "hx711", "data": 2, "clock": 3}),
        (3e3, -4e9, {"chip": "nau7802"}),
        (1e-3, 20, {"chip": "adc", "pin": 26}),
    ],
)
def test_slopes_are_replays_in_any_unit_and_on_the_recordings_clock(gain, offset, chip):
    walks = [
        in_units(walk(25, ("strain", "slope_deg"), slope, 6 + slope), gain, offset) for slope in (-6, 0, 6)
    ]
    profile = fit(walks, report=False).profile
    recording = in_units(walk(12), gain, offset, start_s=1.7e9)
    expected = list(replay(recording, profile, live=True))[-7:]
    got = list(twin(recording, profile, wiring=wiring(channels={"strain": chip})))[-7:]
    assert all(column(got, "slope_trusted")) and got[0].keys() == expected[0].keys()
    assert column(got, "slope_deg") == pytest.approx(column(expected, "slope_deg"), abs=0.2)
    assert column(got, "end_s") == pytest.approx(column(expected, "end_s"), abs=0.002)


@pytest.mark.filterwarnings("ignore")
def test_a_real_prosthesis_gives_its_thirty_toe_offs(data):
    rows = twin(data / "prosthesis" / "level.csv.gz", per="event", columns={"strain": "moment_nm"})
    assert column(rows, "event").count("toe_off") == 30


def test_events_and_samples_need_no_profile():
    recording = walk(8, IMU_CHANNELS)
    expected, got = (
        [row for row in run(recording, per="event") if row["time_s"] > 2]
        for run in (partial(replay, live=True), twin)
    )
    assert column(got, "event") == column(expected, "event") != []
    # A chip that measures between two rows blunts the heel's impact, and `replay` would then be as late.
    assert column(got, "time_s") == pytest.approx(column(expected, "time_s"), abs=0.04)
    expected, got = (list(run(recording, per="sample"))[-300:] for run in (partial(replay, live=True), twin))
    assert column(got, "time_s") == pytest.approx(column(expected, "time_s"), abs=0.011)
    assert column(got, "angle_deg") == pytest.approx(column(expected, "angle_deg"), abs=4)


def test_a_gap_in_the_recording_is_not_smoothed_over():
    recording = walk(10)
    recording.columns["strain"][500:530] = np.nan
    with pytest.warns(SurefootWarning, match="hx711"):
        rows = list(twin(recording, slope_profile()))
    assert not any(row["slope_trusted"] for row in rows if row["start_s"] < 5.1 < row["end_s"])
    assert rows[-1]["slope_trusted"]


def test_a_recording_at_ten_samples_a_second_is_not_passed_off_as_eighty():
    recording = walk(8)
    slow = replace(
        recording, time_s=recording.time_s[::10], columns={"strain": recording.columns["strain"][::10]}
    )
    with pytest.warns(SurefootWarning) as warned:
        assert not any(column(twin(slow, slope_profile()), "slope_trusted"))
    assert any("hx711-slow" in str(warning.message) for warning in warned)


def test_an_endless_pause_is_refused():
    recording = walk(4)
    with pytest.raises(SurefootError, match="pauses for"):
        LiveTwin(replace(recording, time_s=recording.time_s + 1e6 * (recording.time_s > 2)))


def test_the_servo_moves_a_walkers_ankle_and_so_its_strain():
    walker = Walker([Leg(4)])
    level = walker.recording()
    board = LiveTwin(walker, wiring=wiring(outputs={"ankle": {"pin": 14, "us_per_deg": -20}}))
    write = board.loop.outputs.write
    board.loop.outputs.write = lambda ankle, brake: write(5_000_000, brake)
    time_s, strain = listen(board).channel("strain")[:, 20:]
    assert walker.ankle_deg == pytest.approx(5, abs=0.02)
    for recording, matches in ((walker.recording(), True), (level, False)):
        expected = np.interp(time_s, recording.time_s, recording.columns["strain"])
        assert (np.abs(strain - expected).max() < 5000) == matches


def test_a_servo_that_a_recording_cannot_feel_is_not_added_to_the_slope():
    with pytest.warns(SurefootWarning, match="servo"):
        rows = list(twin(walk(14), slope_profile(), wiring=wiring(outputs={"ankle": {"pin": 14}})))
    assert rows[-1]["ankle_deg"] > 1 and rows[-1]["slope_smooth_deg"] == pytest.approx(3, abs=1.5)


def test_a_wirings_hook_is_not_run():
    hooked = wiring(outputs={"hook": {"module": "antigravity_drive", "moves_ankle": True}})
    with pytest.warns(SurefootWarning, match="hook"):
        assert list(twin(walk(5), slope_profile(), wiring=hooked))


class TestCommand:
    @pytest.fixture(autouse=True)
    def files(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        recording = walk(9)
        table = np.column_stack([recording.time_s, recording.columns["strain"]])
        np.savetxt("walk.csv", table, "%.2f", ",", header="time_s,strain", comments="")
        save_profile(slope_profile(), "profile.json")

    def test_rows_go_to_standard_output_and_faults_to_standard_error(self, cli):
        done = cli("twin", "walk.csv", "--profile", "profile.json", "--fault", "stall@4+0.3")
        rows = list(csv.DictReader(io.StringIO(done.out)))
        assert done.code == 0 and "stall once, at 3.98 s" in done.err
        assert [row["reason"] for row in rows if row["slope_trusted"] == "0"] == ["gap"]

    def test_the_help_lists_every_fault(self, cli):
        text = "".join(cli("twin", "--help").out.split())
        assert [kind for kind in KINDS if kind not in text] == []

    @pytest.mark.parametrize(
        ("fault", "said"), [("stall@99", "starts outside"), ("imu-reset@2", "no chip that it would affect")]
    )
    def test_a_fault_without_effect_is_pointed_out(self, cli, fault, said):
        done = cli("twin", "walk.csv", "--fault", fault)
        assert done.code == 0 and said in done.err

    @pytest.mark.parametrize("name", ["walk.csv", "profile.json"])
    def test_an_input_is_never_overwritten(self, cli, tmp_path, name):
        before = (tmp_path / name).read_bytes()
        done = cli("twin", "walk.csv", "--profile", "profile.json", "-o", name)
        assert done.code == 1 and "being read" in done.err
        assert (tmp_path / name).read_bytes() == before

    @pytest.mark.parametrize(
        ("arguments", "said"),
        [
            (["--fault", "gremlins@3"], "choose from hx711-unplugged"),
            (["--fault", "stall"], "KIND@START_S"),
            (["--fault", "stall@nan"], "KIND@START_S"),
            (["--per", "step"], "stride, event, sample"),
            (["--wiring", "uno"], "not a preset"),
            (["--firmware", "absent.uf2"], "cannot be read"),
            (["--firmware", "walk.csv"], "not a whole .uf2"),
            (["--firmware", "walk.csv", "--fault", "tick-wrap@1"], "together with --firmware"),
        ],
    )
    def test_bad_input_is_named(self, cli, arguments, said):
        done = cli("twin", "walk.csv", *arguments)
        assert (done.code, done.out) == (1, "") and said in done.err
