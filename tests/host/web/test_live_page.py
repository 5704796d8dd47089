"""The live page in a real browser."""

import errno
import re
import subprocess
import sys
import threading
import time
from itertools import count
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from surefoot import Stride
from surefoot_host import load_profile, read_recording, save_profile
from surefoot_host._board.live import scenes
from surefoot_host._board.live.session import channels_of, connect
from surefoot_host._firmware.messages import Fault, Reading, Report, State, StrideSeen
from surefoot_host._web import access

MARKUP = '<img src=x onerror="document.title=1">'


def stride(slope_deg, reason=""):
    made = Stride(1_200_000, 0)
    made.slope_deg, made.slope_error_deg, made.slope_trusted, made.reason = slope_deg, 0.4, not reason, reason
    made.terrain = "slope_down"
    if not reason:
        made.stride_m, made.rise_m, made.speed_mps = 1.3, -0.3, 1.08
    return made


@pytest.fixture
def walking(serve):
    """A site whose board repeats its `stride` and `state` many times a second, until they are changed."""
    site, done = serve(), threading.Event()
    site.stride, site.state = stride(-12.44), State(-10, angle_trusted=True, phase="midstance")

    def walk():
        for tick in count():
            if done.wait(0.05):
                return
            if site.state:
                site.hear(Reading(tick / 20, {"strain": tick % 20}, state=site.state))
            if site.stride and site.state and tick % 5 == 0:
                site.hear(StrideSeen(tick / 20, site.stride))

    thread = threading.Thread(target=walk)
    thread.start()
    yield site
    done.set()
    thread.join()


def test_only_a_fresh_and_trusted_value_is_shown(walking, visit):
    page = visit(walking.address)
    page.expect("#slope .figure").to_have_text("\N{MINUS SIGN}12.4°± 0.4°")
    page.expect("#tiles b").to_have_text(["Downhill", "1.08", "100"])
    page.expect("#phase").to_have_text("Midstance")
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert not page.overflows()
        assert page.locator(".figure").evaluate("line => line.scrollWidth <= line.clientWidth")

    walking.stride = stride(-12.44, "gap")
    page.expect("#slope-note").to_have_text("Not trusted. Readings were missing")
    page.expect(".value b").to_have_text(["?"] * 4)
    walking.stride = stride(3, "some_new_reason")
    page.expect("#slope-note").to_have_text("Not trusted. Some new reason")

    walking.stride = stride(2.0)
    page.expect("#slope-deg").to_have_text("+2.0°")
    walking.stride = None
    page.expect("#slope-note").to_have_text("Waiting for a stride")
    page.expect(".value b").to_have_text(["—"] * 4)


def test_the_leg_moves_and_faults_are_plain_text(walking, visit):
    walking.stride = None
    page = visit(walking.address)
    page.emulate_media(reduced_motion="no-preference")
    page.expect("#phase").to_have_text("Midstance")
    page.expect("#joints").to_contain_text("Shank \N{MINUS SIGN}10°")
    standing = page.pixels("#leg-canvas")
    walking.state = State(-45, angle_trusted=True, phase="initial_swing")
    page.expect("#phase").to_have_text("Initial swing")
    assert page.pixels("#leg-canvas") != standing
    walking.hear(Fault(0, "imu-missing", 2, MARKUP))
    page.expect("#faults").to_contain_text("The IMU does not answer")
    page.expect("#faults").to_contain_text(MARKUP)
    walking.hear(Report(0, "status", {"now": ["imu-frozen"]}))
    page.expect("#faults").to_contain_text("The IMU repeats the same reading")
    walking.state = None
    page.expect("#alert").to_have_text("No signal from the board.")


def test_the_page_says_when_it_is_cut_off_and_finds_the_next_run(walking, serve, visit, monkeypatch):
    page = visit(walking.address)
    page.expect("#slope-deg").to_contain_text("12.4")
    walking.stop()
    page.expect("#alert").to_contain_text("No connection")
    page.expect("#slope-deg").to_have_text("—")
    monkeypatch.setattr(access, "USUAL_PORT", urlsplit(walking.address).port)
    serve().hear(StrideSeen(1, stride(3)))
    page.expect("#totals").to_have_text(re.compile("^1 stride"))


def test_a_walk_is_recorded_labelled_fitted_and_reported_from_the_page(serve, visit):
    site = serve()
    with connect("twin", ["samples", "state"], scenes.laps_of_a_hill) as session:
        site.feed.meet("twin", session.hello, simulated=True)
        site.recorder.meet(channels_of(session.hello), simulated=True)
        page = visit(site.address, width=360)
        page.fill("#name", "my hill")
        page.click("#record-button")
        page.expect("#record-button").to_have_text("Stop")
        for seconds, slope_deg, button in [(12, 0, "Level"), (10, 5, "Uphill"), (14, 8, "Uphill")]:
            page.fill("#label-slope", str(slope_deg))
            page.press("#label-slope", "Enter")
            page.expect("#labels").to_contain_text(f"{slope_deg}.0°")
            if button not in page.inner_text("#labels"):
                page.get_by_role("button", name=button).click()
            page.expect("#labels").to_contain_text(button)
            if slope_deg == 8:
                page.close()  # the recording is not the tab's
            for messages in session.listen(seconds):
                site.hear(*messages)
    page = visit(site.address)
    page.expect("#labels").to_have_text("Label: Uphill, +8.0°")
    page.click("#record-button")
    page.expect("#outcome").to_contain_text("Saved")
    strides = re.search(r"(\d+) strides", page.inner_text("#outcome"))[1]
    page.set_viewport_size({"width": 360, "height": 640})
    walk = read_recording("walks/my hill.csv")
    assert (set(walk.columns["slope_deg"]), set(walk.terrain)) == ({0, 5, 8}, {"level", "slope_up"})

    for button, command, title in [("#fit", "fit", "fit report"), ("#report", "--profile", "walk report")]:
        page.locator(button).evaluate("button => button.scrollIntoView(false)")  # to the screen's last line
        page.click(button)
        page.expect("#job").to_contain_text(command)
        progress = page.locator("#job-verdict").bounding_box()  # at once, and not when the job has ended
        assert 0 <= progress["y"] <= 640 - progress["height"]
        page.expect("#fit").to_be_enabled(timeout=300_000)
        assert page.is_visible("#job-link"), page.inner_text("#job")
        report = visit(site.address + page.get_attribute("#job-link", "href"))
        assert title in report.title() and "my hill.csv" in report.inner_text("body")
    (profile,) = Path("walks").glob("profile-*.json")
    assert page.input_value("#profile") == profile.name and "is worth using" in page.inner_text("#verdict")
    assert profile.name in report.inner_text("body") and "are simulated" in report.inner_text("body")
    assert f"Strides\n{strides}\n" in report.inner_text(".totals")


def test_the_page_flashes_the_twin_and_shows_which_profile_it_has(visit):
    for name, offset_deg in (("anna", 0.5), ("bert", 1)):
        save_profile({"geometry": {"offset_deg": offset_deg}}, f"walks/{name}.json")
    command = [sys.executable, "-m", "surefoot_host", "monitor", "--web", "--no-browser", "--port", "twin"]
    with subprocess.Popen([*command, "--folder", "walks"], stdout=subprocess.PIPE, text=True) as monitor:
        try:
            page = visit(monitor.stdout.readline().strip(), width=360)
            page.expect("#on-board").to_have_text("The board has no profile.")
            page.select_option("#profile", "anna.json")
            page.on("dialog", lambda warning: warning.accept())
            page.tap("#flash")
            page.expect("#on-board").to_have_text("The board has anna.json.")
            page.expect("#faults").not_to_contain_text("restart")
        finally:
            monitor.terminate()
    assert load_profile("surefoot-twin/profile.json")["geometry"] == {"offset_deg": 0.5}


def test_the_page_fetches_the_twins_log_of_strides_and_reports_on_it(visit, cli):
    cli("flash", "--port", "twin", "--log", "strides")
    cli("monitor", "--port", "twin", "--seconds", 6)
    command = [sys.executable, "-m", "surefoot_host", "monitor", "--web", "--no-browser", "--port", "twin"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as monitor:
        try:
            page = visit(monitor.stdout.readline().strip(), width=360)
            page.tap("#pull")
            page.expect("#job-verdict").to_have_text("The logs are in the list of walks.")
            page.expect("#walks").to_contain_text("log0001.sf")
            page.tap("#report")
            page.expect("#job-verdict").to_have_text("The report is ready.")
            assert not page.overflows()
        finally:
            monitor.terminate()


def test_a_double_tap_does_the_thing_once(walking, visit):
    page = visit(walking.address, width=360)
    page.tap("#record-button")
    page.expect("#record-button").to_have_text("Stop")

    def tap_twice(selector, answered):
        """The second tap waits for the answer, but is stamped 0.2 s after the first."""
        x, y = page.locator(selector).evaluate("e => (r => [r.x + 9, r.y + 9])(e.getBoundingClientRect())")
        for _ in range(2):
            for kind, points in (("touchStart", [{"x": x, "y": y}]), ("touchEnd", [])):
                screen.send(
                    "Input.dispatchTouchEvent",
                    {"type": kind, "touchPoints": points, "timestamp": next(clock)},
                )
            answered()

    screen, clock = page.context.new_cdp_session(page), count(time.time(), 0.1)
    tap_twice("[value=slope_up]", lambda: page.expect("#labels").to_contain_text("Uphill"))
    page.fill("#label-slope", "4")
    tap_twice("#label button", lambda: page.expect("#label-slope").to_have_value(""))
    page.wait_for_timeout(200)
    assert page.inner_text("#labels") == "Label: Uphill, +4.0°"
    tap_twice("#record-button", lambda: page.expect("#outcome").to_contain_text("Saved"))
    page.wait_for_timeout(200)
    assert len(list(Path("walks").iterdir())) == 1 and page.inner_text("#labels") == "No label"


def test_on_a_phone_nothing_hides_the_error_the_timer_or_a_refusal(walking, visit):
    page = visit(walking.address, width=360)
    page.set_viewport_size({"width": 360, "height": 560})
    page.expect("#slope-error").to_contain_text("0.4")
    page.evaluate("document.querySelector('#slope-error').style.fontSize = '48px'")  # a phone's large text
    page.expect("#slope-error").to_be_in_viewport(ratio=1)
    page.fill("#name", "a/b")
    page.press("#name", "Enter")
    page.expect("#outcome.refused").to_contain_text("A name may have")
    page.expect("#outcome").to_be_in_viewport(ratio=1)
    walking.recorder.start("other")  # as another tab would, which ends the refusal
    page.expect("#outcome").to_have_text("Writing other.csv")
    walking.hear(Report(0, "status", {"now": ["imu-frozen"]}))
    page.expect("#alert").to_be_visible()
    page.locator("#badge").tap(trial=True, timeout=5000)  # which fails if something covers it


def test_a_shared_page_on_a_busy_port_is_worked_by_keyboard_alone(serve, visit, monkeypatch):
    monkeypatch.setattr(access, "network_addresses", lambda: ["127.0.0.1"])
    monkeypatch.setattr(access, "USUAL_PORT", urlsplit(serve().address).port)
    site = serve(share=True)
    assert urlsplit(site.address).port != access.USUAL_PORT
    page = visit(site.address)
    page.expect("#labels").to_have_text("No label")
    for key in ["Tab", *"keys", "Enter"]:
        page.keyboard.press(key)
    page.expect("#outcome").to_have_text("Writing keys.csv")
    for key in ["Tab", "Tab", "Tab", "Space"]:  # past Stop and Level
        page.keyboard.press(key)
    page.expect("#labels").to_have_text("Label: Uphill")
    site.hear(Reading(0, {"strain": 1}))
    for key in ["Shift+Tab", "Shift+Tab", "Enter"]:
        page.keyboard.press(key)
    page.expect("#walks").to_have_text("keys.csv")


def test_a_pulled_cable_and_then_a_full_disk_are_told_and_the_walk_is_kept(serve, visit, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    site = serve()
    site.recorder.start("walk")
    site.hear(Reading(0, {"strain": 1}))
    page = visit(site.address)
    site.feed.lose("Was the cable pulled?")
    page.expect("#alert").to_have_text("Was the cable pulled?")
    page.expect("#on-board").to_have_text("The board is not connected.")
    page.expect("#record-button").to_have_text("Stop")
    monkeypatch.setattr("os.fsync", full)
    page.click("#record-button")
    page.expect("#outcome.refused").to_contain_text("walk.csv was cut short: No space left")
    page.expect("#walks").to_have_text("walk.csv")
