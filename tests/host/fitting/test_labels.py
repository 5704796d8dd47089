"""Labels as people give them, and the verdict on the fit. All walks are simulated."""

import re
from dataclasses import replace

import numpy as np
import pytest

from surefoot_host import SurefootError, fit, load_profile
from surefoot_host._fitting.geometry.fit import fit_geometry
from surefoot_host._fitting.section import Settings
from surefoot_host._fitting.teaching import measure_labels
from surefoot_host._simulation.wearer import Leg, simulate_walk
from tools.fitting.evaluate_teaching import only
from walks import IMU, save, walk

pytestmark = pytest.mark.filterwarnings("ignore::surefoot_host.SurefootWarning")
RATE_HZ = 50


@pytest.fixture(scope="module")
def lap():
    legs = [Leg(10), Leg(10, 5), Leg(12, 8), Leg(8), Leg(12, -5), Leg(7)]
    return simulate_walk(legs, rate_hz=RATE_HZ, seed=1)


def late(values, seconds):
    return values[np.maximum(np.arange(len(values)) - int(seconds * RATE_HZ), 0)]


def labelled(recording, slopes_deg):
    return replace(recording, columns=recording.columns | {"slope_deg": slopes_deg + 0 * recording.time_s})


def test_slopes_typed_late_do_no_harm_and_the_fit_says_what_it_did(lap):
    result = fit(labelled(only(lap, "strain", *IMU), late(lap.columns["slope_deg"], 2.5)))
    assert result.profile["slope"]["strain"]["rmse_deg"] < 1.1  # which the same lap gives with no labels
    assert re.search(r"relabelled \d+ strides", result.summary)


def test_terrain_tapped_late_is_moved_to_where_geometry_saw_it(lap):
    tapped = replace(only(lap, *IMU), terrain=late(lap.terrain, 2.5))
    (mended,), *_ = measure_labels([tapped], {"geometry": {}})
    assert np.mean(tapped.terrain != lap.terrain) > 0.15
    assert np.mean((mended.terrain != lap.terrain) & (mended.terrain != "")) < 0.06


def test_a_label_left_on_from_another_walk_is_no_offset(tmp_path):
    ramp = only(walk(8, 15, channels=IMU, rate_hz=RATE_HZ), *IMU)
    result = fit(replace(ramp, terrain=np.full(len(ramp.time_s), "level")), tmp_path / "p.json", report=False)
    assert "offset_deg" not in result.profile["geometry"]
    assert "not worth using" in result.summary and "old label" in result.summary
    assert "surefoot flash" not in result.summary


def test_a_rare_offset_is_questioned_unless_it_holds_on_several_slopes(lap):
    rare = fit(labelled(walk(5, 15, channels=IMU, rate_hz=RATE_HZ), 0))
    assert rare.profile["geometry"]["offset_deg"] == pytest.approx(5, abs=1)
    assert rare.profile["validation"]["verdict"]["grade"] == "doubt" and "few sensors" in rare.summary
    hills = only(lap, *IMU, "slope_deg").between(0, 40)
    held = fit_geometry([labelled(hills, hills.columns["slope_deg"] - 8)], Settings())
    assert (held.section["offset_deg"], held.warnings) == (pytest.approx(8, abs=1), [])


@pytest.mark.parametrize("label_deg", [np.nan, 0], ids=["unlabelled", "mislabelled"])
def test_geometry_labels_a_walk_beside_a_labelled_one(label_deg):
    level, ramp = (
        walk(slope, seconds, channels=IMU, rate_hz=RATE_HZ) for slope, seconds in ((0, 16), (7, 20))
    )
    result = fit([level, replace(labelled(ramp, label_deg), name="ramp.csv")])
    assert abs(result.profile["geometry"]["offset_deg"]) < 1
    assert result.profile["validation"]["slope.imu"]["labels"]["range_deg"] == pytest.approx((0, 7), abs=1)
    assert ("In ramp.csv, the IMU contradicts" in result.summary) == (label_deg == 0)


def test_a_short_walk_is_called_too_short_with_how_much_to_record(tmp_path):
    result = fit(only(walk(0, 5, channels=IMU), *IMU), tmp_path / "p.json")
    boxes = re.findall('<div class="verdict ?(\\w*)">(.*?)</div>', result.report_path.read_text("utf-8"))
    assert boxes[0][0] == "useless" and re.search("too short.*record 15 s", boxes[0][1])
    assert "good" not in dict(boxes)
    with pytest.raises(SurefootError, match=r"too short.*record 30 s"):
        fit(only(walk(0, 5), "strain"))


def test_the_advice_that_the_page_shows_names_no_option_or_column():
    ramp = fit(only(walk(6, 10, channels=IMU, rate_hz=RATE_HZ), *IMU))
    with pytest.raises(SurefootError) as refusal:
        fit(only(walk(0, 5), "strain"))
    advice = " ".join([*ramp.profile["validation"]["verdict"]["advice"], str(refusal.value).splitlines()[0]])
    assert "the label Level" in advice and "label each" in advice and not re.search("--|_", advice)


def test_a_good_fit_opens_with_its_use_and_the_command_that_flashes_it(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(only(walk(0, 15, channels=IMU, rate_hz=RATE_HZ), *IMU), "level.csv")
    lines = cli("fit", "level.csv", "-o", "my leg.json", "--no-report").out.splitlines()
    assert lines[0] == "This profile is worth using." and "the slope from the IMU" in lines[1]
    assert lines[2].endswith("surefoot flash 'my leg.json'")
    assert load_profile("my leg.json")["validation"]["verdict"]["grade"] == "good"
