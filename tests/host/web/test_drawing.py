"""A plot puts each value where its axes say, whatever the values and the words are."""

from xml.etree import ElementTree

import numpy as np
import pytest

from surefoot_host._reports.blocks import EVERYWHERE, Panel, Plot, Series
from surefoot_host._reports.drawing import svg


def drawn(*series, **axes):
    """The first series' line in its panel, and where on the page each text stands."""
    root = ElementTree.fromstring(svg(Plot("", [Panel(series, **axes)])))
    line = root.find(".//{*}svg//{*}path[@fill='none']").get("d")
    places = {one.text: one.get("transform")[10:].split(")")[0].split() for one in root.findall(".//{*}text")}
    return line, {text: tuple(map(float, place)) for text, place in places.items()}


def test_points_lie_at_their_ticks_and_a_gap_breaks_the_line():
    line, at = drawn(Series([100, 200, 250, 300], [-4, 6, np.nan, 2]))
    x, y = (lambda text: at[text][0]), (lambda text: at[text][1] - 3)  # a text stands on its baseline
    points = [float(word) for word in line.replace("M", " ").replace("L", " ").split()]
    assert points == pytest.approx([x("100"), y("−4"), x("200"), y("6"), x("300"), y("2")], abs=0.11)  # noqa: RUF001
    assert line.count("M") == 2 and y("6") < y("2") and x("100") < x("200")


@pytest.mark.parametrize("y", [[], [np.nan], [0.0], [7e-9, 7e-9], [1.7e9, 1.7e9 + 1], EVERYWHERE])
def test_odd_values_still_get_a_scale_and_names_stay_text(y):
    line, at = drawn(Series(range(len(y)), y, "o-", "<b>&\x1b"), y_label="$x$")
    assert "nan" not in line and "inf" not in line
    assert {"<b>&?", "$x$"} < set(at)
    assert len({place for place in at.values() if place[0] == -5}) >= 2
