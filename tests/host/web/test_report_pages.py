"""The reports of a walk and of a fit: their figures, and how a real browser shows them."""

import html
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from surefoot import Stride
from surefoot_host import SurefootWarning, replay, save_profile
from surefoot_host._replay.results import stride_row
from surefoot_host._reports import markup
from surefoot_host._reports.blocks import Panel, Plot, SectionFit, Series, Verdict
from surefoot_host._reports.ground import Ground
from surefoot_host._reports.page import render
from surefoot_host._reports.walk.page import write_report
from surefoot_host._reports.walk.trace import Trace
from surefoot_host._simulation.wearer import Leg, simulate_walk
from walks import IMU, save, walk

NAME = "<img src=x onerror=alert(1)></script>$&.csv"


def row(number, slope_deg=0.0, reason="", stride_m=1.25, duration_s=1.2):
    stride = Stride(round(duration_s * 1e6), 0)
    stride.slope_deg, stride.slope_error_deg = slope_deg, 0.5
    stride.slope_trusted, stride.reason = not reason, reason
    stride.terrain = "level" if abs(slope_deg) < 3 else "slope_up" if slope_deg > 0 else "slope_down"
    if stride_m:
        stride.stride_m, stride.speed_mps = stride_m, stride_m / duration_s
        stride.rise_m = stride_m * np.sin(np.radians(slope_deg))
    return stride_row("walk", 1.2 * (number + 1), stride)


def report_of(rows):
    trace = Trace(NAME)
    trace.strides, trace.seconds = rows, rows[-1]["end_s"]
    write_report("walk.html", [trace], None)
    return Path("walk.html")


def totals(path):
    return dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", Path(path).read_text("utf-8")))


def table_rows(path):
    lines = re.findall("<tr>(.*?)</tr>", Path(path).read_text("utf-8"))
    return [[html.unescape(cell) for cell in re.findall("<td[^>]*>(.*?)</td>", line)] for line in lines]


def test_a_simulated_hill_is_reported_as_it_was_walked(cli):
    hill = simulate_walk([Leg(3, speed_mps=0), Leg(12), Leg(20, 6), Leg(10, -6)])
    save(replace(hill, columns={name: hill.columns[name] for name in (*IMU, "slope_deg")}), "hill.csv")
    result = cli("replay", "hill.csv", "--report", "walk.html")
    assert result.out == cli("replay", "hill.csv").out
    figures = {name: float(re.match(r"[\d.]+", text)[0]) for name, text in totals("walk.html").items()}
    assert figures["Strides"] == len(result.out.splitlines()) - 1
    assert figures["Distance"] == pytest.approx(40, abs=4)
    assert (figures["Climbed"], figures["Descended"]) == pytest.approx((2.1, 1.0), abs=0.4)
    text = Path("walk.html").read_text("utf-8")
    assert float(re.search(r"by ([\d.]+)° RMS", text)[1]) < 1.5
    typical = json.loads(re.search('json">(.*?)</script>', text)[1])["typical"]
    assert sum(share for name, share in typical["phases"][:3]) == pytest.approx(62, abs=4)
    true_deg = np.percentile(hill.columns["ref_angle_deg"][400:], [1, 99])
    uphill_deg = dict(typical["angles"])["slope_up"]
    assert (min(uphill_deg), max(uphill_deg)) == pytest.approx(true_deg, abs=8) and uphill_deg[0] > 5


def test_the_function_writes_the_report_at_once_whatever_its_rows_and_sensors():
    standing = replace(walk(0, 5, speed_mps=0, channels=IMU), name="standing")
    replay([walk(4, 12), standing], per="sample", report="walk.html")
    text = Path("walk.html").read_text("utf-8")
    assert "Distance" not in totals("walk.html") and int(totals("walk.html")["Strides"]) >= 7
    assert "needs a fitted profile" in text and "No stride was found" in text


def test_a_sick_sensor_is_named_at_the_top():
    frozen = walk(0, 14, channels=IMU)
    for name in IMU:
        frozen.columns[name][480:800] = frozen.columns[name][480]
    with pytest.warns(SurefootWarning, match="frozen"):
        replay(frozen, report="walk.html")
    said = "The IMU repeats the same reading.* began at [67] s, and lasted [345] s"
    assert re.search(said, Path("walk.html").read_text("utf-8"))
    assert int(totals("walk.html")["Slope trusted"].rstrip("%")) <= 75  # 4 s of the 14 were lost


def test_a_report_names_its_profile_and_says_that_the_twin_is_simulated(cli):
    save_profile({"geometry": {"offset_deg": 0.1}}, "anna.json")
    cli("record", "walk.csv", "--port", "twin", "--seconds", 4, "--countdown", 0)
    cli("replay", "walk.csv", "--profile", "anna.json", "--report", "walk.html")
    text = Path("walk.html").read_text("utf-8")
    assert "with the profile anna.json" in text and "These figures are simulated" in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--report", "walk.csv"], "being read"),
        (["--report", "other.csv"], "ends in .html"),
        (["--report", "a.html", "-o", "a.html"], "two names"),
    ],
)
def test_a_report_never_takes_the_place_of_other_work(cli, arguments, cause):
    before = save(walk(0, 3), Path("walk.csv")).read_text()
    result = cli("replay", "walk.csv", *arguments)
    assert (result.code, cause in result.err) == (1, True), result.err
    assert [path.read_text() for path in Path().iterdir()] == [before]


def test_a_bad_file_costs_the_others_neither_their_rows_nor_their_report(cli):
    Path("bad.csv").write_text("no table")
    result = cli("replay", "bad.csv", save(walk(0, 8, channels=IMU), "good.csv"), "--report", "walk.html")
    assert result.code == 1 and "bad.csv" in result.err and "good.csv" in result.out
    assert int(totals("walk.html")["Strides"]) > 3 and "bad.csv" in Path("walk.html").read_text("utf-8")


def test_untrusted_strides_are_listed_and_kept_out_of_the_figures():
    rows = [row(number, stride_m=1.2 + 0.1 * (number % 2)) for number in range(20)]
    rows[4:6] = [row(number, 30, "gap", stride_m=None) for number in (4, 5)]
    rows[10:12] = [row(10, 0, "unlike_fit", stride_m=1.2), row(11, 0, "a_new_reason", stride_m=None)]
    rows[14] = row(14, stride_m=1.2, duration_s=4)  # a stop
    path = report_of(rows)
    assert (totals(path)["Distance"], totals(path)["Slope trusted"]) == ("21 m", "80%")
    for line in (
        ["Stride length (m)", "1.25", "0.05 (4.3%)", "0.07 (5.7%)"],
        ["Cadence (steps a minute)", "100.0", "0.0 (0.0%)", "0.0 (0.0%)"],
        ["2", "Readings were missing", "gap"],
        ["5 to 6", "4.8 to 7.2", "Readings were missing"],
        ["12", "13.2 to 14.4", "A new reason"],
    ):
        assert line in table_rows(path)


def test_a_gentle_hill_is_a_climb_and_noise_is_not():
    gentle, noisy = Ground(), Ground()
    for number in range(500):
        gentle.add(row(number, 1))
        noisy.add(row(number, 2 * (-1) ** number))
    assert (gentle.up_m, gentle.down_m) == pytest.approx((10.9, 0), abs=0.05)
    assert (noisy.up_m, noisy.down_m) == (0, 0)


@pytest.mark.parametrize("width", [1280, 360])
def test_an_hour_of_walking_is_a_small_page_that_can_be_explored(visit, width):
    slopes_deg = 8 * np.sin(np.arange(3600) / 100) + np.random.default_rng(0).normal(0, 0.5, 3600)
    path = report_of([row(number, slope, "gap" * (number % 2)) for number, slope in enumerate(slopes_deg)])
    assert path.stat().st_size < 1_500_000
    page = visit(path.resolve().as_uri(), width)
    assert page.inner_text("h2") == NAME and page.locator("img").count() == 0 and not page.overflows()
    page.wait_for_function("() => document.querySelector('canvas').width !== 300")  # drawn
    inked = "c => c.getContext('2d').getImageData(50, 0, c.width - 50, c.height).data.filter(Boolean).length"
    assert min(canvas.evaluate(inked) for canvas in page.locator("canvas").all()) > 3000
    whole = page.pixels("[data-chart=slope]")
    page.hover("[data-chart=ground]", position={"x": 100, "y": 50})
    page.expect(".tip").to_contain_text("Stride")
    page.mouse.down()
    page.hover("[data-chart=ground]", position={"x": 130, "y": 50})
    page.mouse.up()
    page.hover("h1")
    assert page.pixels("[data-chart=slope]") != whole
    page.click(".whole")
    page.expect(".whole").to_be_hidden()


@pytest.mark.parametrize("width", [1280, 360])
def test_a_long_file_name_stays_on_one_line_of_a_wide_table(visit, width):
    header = ["Recording", "Strides", "Duration (s)", "Steps a minute", *["loading response"] * 5]
    table = markup.table(header, [["anna/slope+4.7_speed1.0_trial2.csv", *["104"] * 8]])
    Path("fit.html").write_text(markup.page(markup.PAGE_START, "Fit", [table]), "utf-8")
    page = visit(Path("fit.html").resolve().as_uri(), width)
    assert page.locator("td").first.bounding_box()["height"] < 40 and not page.overflows()


def test_on_a_phone_a_tap_reads_a_stride_and_nothing_is_cut_off(visit):
    path = report_of([row(number, 6 * (number // 10 - 1)) for number in range(30)])
    page = visit(path.resolve().as_uri(), 360)
    page.tap("[data-chart=ground]")
    page.wait_for_timeout(100)
    assert page.is_visible(".tip") and "Stride" in page.inner_text(".tip")
    assert page.evaluate(
        "[...document.querySelectorAll('.scrolls')].every(e => e.scrollWidth <= e.clientWidth)"
    )
    plot = Plot("Wide", [Panel([Series([0, 1], [0, 1])])])
    fitted = SectionFit("Slope", {}, {}, "", blocks=lambda: [plot])
    Path("fit.html").write_text(render(Verdict("good", "", []), [fitted], {}, [walk(0, 1)]), "utf-8")
    assert visit(Path("fit.html").resolve().as_uri(), 360).locator("img").bounding_box()["width"] <= 360


def test_each_zoomed_walk_has_its_own_way_back(visit):
    traces = [Trace(name) for name in "ab"]
    for trace in traces:
        trace.strides, trace.seconds = [row(number) for number in range(60)], 72
    write_report("walk.html", traces, None)
    page = visit(Path("walk.html").resolve().as_uri())
    for chart in reversed(page.locator("[data-chart=ground]").all()):
        chart.hover(position={"x": 100, "y": 50})
        page.mouse.down()
        chart.hover(position={"x": 400, "y": 50})
        page.mouse.up()
    box = page.locator(".whole").first.bounding_box()
    page.mouse.click(box["x"] + 20, box["y"] + 10)
    assert [button.is_visible() for button in page.locator(".whole").all()] == [False, True]
