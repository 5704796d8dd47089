"""What it takes to repeat the paper's figures from one's own walks."""

import base64
import re
from dataclasses import replace

import numpy as np
import pytest

from surefoot_host import SurefootError, SurefootWarning, fit, load_profile, replay
from surefoot_host._fitting.slope.wedges import WEDGED
from surefoot_host._simulation.wearer import Leg, simulate_walk
from walks import save


def wedged(slope_deg, wedge_deg):
    whole = simulate_walk([Leg(20, slope_deg, heel_deg=wedge_deg)], rate_hz=80, seed=7)
    columns = {name: whole.columns[name] for name in ("strain", "slope_deg")}
    columns["wedge_deg"] = np.full(len(whole.time_s), wedge_deg)
    return replace(whole, columns=columns, terrain=None, person="person0")


@pytest.mark.parametrize("method", ["default", "paper"])
def test_harmonics_set_the_length_of_theta_and_each_number_is_scored(walks, method):
    profile = fit(walks, method=method, harmonics=3).profile
    assert np.size(profile["slope"]["strain"]["theta"]) == 7
    slopes_deg = [row["slope_deg"] for row in replay(walks[2], profile) if row["slope_trusted"]]
    assert len(slopes_deg) > 25 and np.mean(slopes_deg) == pytest.approx(4.7, abs=0.7)
    tests = profile["validation"]["slope.strain"]
    errors_deg = tests["harmonics"]["rmse_deg"]
    assert len(set(errors_deg[:4])) == 4 and len(errors_deg) == 12
    assert errors_deg[2] == pytest.approx(tests["60/40"]["rmse_deg"], abs=0 if method == "paper" else 0.25)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"harmonics": count}, "whole number from 1 to 12") for count in (0, 13, 2.5, True, "8")),
        ({"harmonics": 4, "method": "slope=minmax"}, "no harmonics"),
        ({"harmonics": 4, "base": {}}, "keeps the base's"),
    ],
)
def test_harmonics_that_cannot_be_used_are_refused(walks, options, cause):
    with pytest.raises(SurefootError, match=cause):
        fit(walks, **options)


def test_walks_with_a_wedge_test_the_fit_and_do_not_change_it(walks, profile):
    tested = fit([*walks, wedged(0, 4.7), wedged(4.7, 2.9)]).profile
    assert tested["slope"] == profile["slope"]
    figures = tested["validation"]["slope.strain"][WEDGED]
    assert figures["strides"] > 25 and figures["trusted_share"] > 0.8 and figures["rmse_deg"] < 1.2
    with pytest.raises(SurefootError, match="only test the fit"):
        fit([wedged(0, 4.7), wedged(4.7, 2.9)])
    unlabelled = wedged(0, 3)
    del unlabelled.columns["slope_deg"]
    with pytest.warns(SurefootWarning, match="test nothing"):
        fit([*walks, unlabelled])


def test_adapting_on_a_wedge_does_not_take_it_for_the_wearers_offset(profile):
    heeled = wedged(0, 4)
    downhill = replace(
        heeled, columns={"strain": heeled.columns["strain"], "slope_deg": -heeled.columns["wedge_deg"]}
    )
    assert fit(heeled, base=profile).profile["slope"] == fit(downhill, base=profile).profile["slope"]


def test_the_command_draws_the_control_error(cli, tmp_path, walks):
    heeled = wedged(0, 2.9)
    del heeled.columns["wedge_deg"]
    paths = [save(one, tmp_path / f"{at}.csv") for at, one in enumerate([*walks, heeled])]
    done = cli("fit", *paths, "-o", tmp_path / "p.json", "--label", "3.csv:wedge_deg=2.9", "--harmonics", "6")
    assert done.code == 0 and WEDGED in done.out
    assert np.size(load_profile(tmp_path / "p.json")["slope"]["strain"]["theta"]) == 13
    (figure,) = re.findall('alt="Control error[^>]*base64,([^"]*)', (tmp_path / "p.html").read_text())
    assert b"wedge 2.9 deg" in base64.b64decode(figure) and b"wedge 0 deg" in base64.b64decode(figure)
