"""`monitor --web` without a browser."""

import csv
import http.client
import json
import os
import shutil
import socket
from pathlib import Path
from types import SimpleNamespace
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest

from surefoot import Stride
from surefoot_host import SurefootError, monitor, read_recording, save_profile
from surefoot_host._board.live import scenes, session
from surefoot_host._board.ports.transport import LinkLost
from surefoot_host._firmware.messages import Fault, Reading, Restart, StrideSeen
from surefoot_host._reports.markup import PAGE_START
from surefoot_host._web import access, jobs, watching
from surefoot_host._web.feed import KEPT_STRIDES, Feed
from surefoot_host._web.recorder import Recorder


def call(address, path="", body=None, **headers):
    place = urlsplit(address)
    link = http.client.HTTPConnection(place.hostname, place.port)
    headers = {"Content-Type": "application/json"} | {
        name.replace("_", "-"): v for name, v in headers.items()
    }
    link.request("GET" if body is None else "POST", place.path + path, body, headers)
    with link.getresponse() as answer:
        result = answer.status, answer.read().decode()
    link.close()
    return result


def act(site, action, value=None):
    return call(site.address, f"desk/{action}", json.dumps(value))


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.fixture
def clock(monkeypatch):
    """The listening loop's time, which passes only when it sleeps."""
    fake = SimpleNamespace(now_s=0.0)
    fake.monotonic = lambda: fake.now_s
    fake.sleep = lambda seconds: setattr(fake, "now_s", fake.now_s + seconds)
    monkeypatch.setattr(watching, "time", fake)
    return fake


def test_the_first_line_is_the_address_and_a_browser_opens_unless_told_not_to(cli, monkeypatch, clock):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    quiet = cli("monitor", "--web", "--no-browser", "--port", "twin", "--seconds", 0.5)
    assert (quiet.code, opened) == (0, []) and quiet.out.startswith("http://127.0.0.1:")
    assert [cli("monitor", "--web", "--port", "twin", "--seconds", 0.5).out.strip()] == opened


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--share"], "add --web"),
        (["--web", "--folder", "file"], "needs a folder"),
        (["--web", "--port", "no-such-port"], "cannot be opened"),
        (["--web", "--share"], "no local network"),
    ],
)
def test_bad_input_is_named_before_any_address(cli, monkeypatch, arguments, cause):
    Path("file").touch()
    monkeypatch.setattr(access, "network_addresses", list)
    result = cli("monitor", "--port", "twin", *arguments)
    assert (result.code, result.out, cause in result.err) == (1, "", True), result.err


def test_the_twin_walks_at_the_clocks_pace_and_goes_round_again(monkeypatch, clock):
    monkeypatch.setattr(scenes, "_HILL", ((8, 6, None),))
    strides = monitor(port="twin", seconds=26, web=True, browser=False)
    assert 11 <= len(strides) <= 18  # two laps of 13 s, each with 8 s of walking


def test_it_listens_on_loopback_and_refuses_other_hosts_and_origins(serve):
    site = serve()
    assert [each.getsockname()[0] for each in site.door.sockets] == ["127.0.0.1"]
    assert call(site.address)[0] == call(site.address, Host="localhost:9000")[0] == 200
    assert call(site.address, "news", Origin=site.address.rstrip("/"))[0] == 200
    for headers in (
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "script"},
    ):
        assert call(site.address, "news", **headers)[0] == 403
        assert call(site.address, "desk/start", '""', **headers)[0] == 403
    assert call(site.address, "desk/start", '""', Content_Type="text/plain")[0] == 415
    assert site.recorder.status()["recording"] is None
    assert {call(site.address, path)[0] for path in ("..%2Ffeed.py", "reports/0", "server.py")} == {404}
    assert call(site.address, "news?after=x")[0] == call(site.address, "desk/start", "{")[0] == 400


def test_a_shared_page_needs_its_token_for_everything(serve, monkeypatch):
    monkeypatch.setattr(access, "network_addresses", lambda: ["127.0.0.1"])
    site, other = serve(share=True), serve(share=True)
    bare = site.address.removesuffix(site.door.root)
    assert len(site.door.root) > 20 and site.door.root != other.door.root
    for path in ("", "live.js", "news", "desk"):
        assert call(site.address, path)[0] == 200
        assert call(bare + "/", path)[0] == call(bare + other.door.root, path)[0] == 403


def test_sharing_is_with_private_networks_only(monkeypatch):
    found = ["127.0.0.1", "172.17.0.1", "8.8.8.8", "169.254.3.4", "192.168.1.9"]
    adapter = SimpleNamespace(ips=[SimpleNamespace(ip=ip, is_IPv4=True) for ip in found])
    monkeypatch.setattr("ifaddr.get_adapters", lambda: [adapter])
    assert access.network_addresses() == ["192.168.1.9", "172.17.0.1"]


def test_labels_change_as_the_walk_goes_and_never_contradict_each_other(serve):
    site = serve()
    steps = [("start", "hill"), ("terrain", "slope_up"), ("slope", "4,5"), ("slope", "-10%")]
    for second, step in enumerate([*steps, ("terrain", "stairs_up"), ("terrain", None)]):
        assert act(site, *step)[0] == 200
        site.hear(Reading(second, {"strain": second}))
    assert [(row["slope_deg"], row["terrain"]) for row in rows("walks/hill.csv")] == [
        *(("", ""), ("", "slope_up"), ("4.5", "slope_up"), ("-5.71", ""), ("", "stairs_up"), ("", ""))
    ]
    assert json.loads(act(site, "stop")[1])["walks"] == ["hill.csv"]


def test_a_new_recording_starts_without_the_last_ones_labels(serve):
    site = serve()
    for step in [("terrain", "level"), ("start", "a"), ("slope", "0"), ("stop",), ("start", "b")]:
        act(site, *step)
        site.hear(Reading(0, {"strain": 1}))
    labels = [[(row["slope_deg"], row["terrain"]) for row in rows(f"walks/{name}.csv")] for name in "ab"]
    assert labels == [[("", "level"), ("0", "level")], [("", "")]]


def test_a_walk_whose_folder_is_deleted_is_said_to_be_lost(serve):
    site = serve()
    act(site, "start", "gone")
    site.hear(Reading(0, {"strain": 1}))
    shutil.rmtree("walks")
    assert "gone.csv was lost" in json.loads(act(site, "stop")[1])["outcome"]


def test_profiles_and_reports_outlast_a_run_and_a_bad_or_missing_profile_is_not_used(serve):
    for age, (name, grade) in enumerate([("bad", "useless"), ("good", "good")]):
        save_profile({"validation": {"verdict": {"grade": grade}}}, f"walks/{name}.json")
        os.utime(f"walks/{name}.json", (9 - age, 9 - age))
    Path("walks/wiring.json").write_text("{}")
    Path("walks/mine.html").write_text("private")
    for path in ("walks/old.html", "above.html"):
        Path(path).write_text(PAGE_START + "the old walk")
    site = serve()
    desk = json.loads(call(site.address, "desk")[1])
    assert (list(desk["profiles"]), desk["profile"]) == (["bad.json", "good.json"], "good.json")
    assert desk["reports"] == ["old.html"] and "the old walk" in call(site.address, "reports/old.html")[1]
    assert {call(site.address, f"reports/{name}")[0] for name in ("mine.html", "..%2Fabove.html")} == {404}
    assert json.loads(act(site, "profile", "bad.json")[1])["profile"] == "bad.json"
    act(site, "start", "walk")
    assert act(site, "flash", "good.json") == (400, "Stop the recording first.")
    Path("walks/bad.json").unlink()
    assert json.loads(call(site.address, "desk")[1])["profile"] == ""


def test_a_bad_request_is_explained_and_touches_nothing(serve):
    site = serve()
    Path("walks").mkdir()
    Path("walks/old.csv").write_text("mine")
    for action, value, cause in [
        ("start", "old", "never overwritten"),
        ("start", "../out", "A name may have"),
        ("start", ["x"], "A name may have"),
        ("start", "\U00010400" * 80, "too long"),
        *(("slope", typed, "Type degrees") for typed in ("steep", "nan", "400")),
        ("profile", "../p.json", "no longer"),
        ("flash", ["p.json"], "Choose a profile"),
        ("terrain", "=cmd", "not a terrain"),
        ("fit", [], "Tick"),
        ("report", ["../old.csv"], "Tick"),
    ]:
        status, text = act(site, action, value)
        assert (status, cause in text) == (400, True) and "slope_deg" not in text, text
    assert {path.name: path.read_text() for path in Path().rglob("*.*")} == {"old.csv": "mine"}


def test_a_browser_that_never_reads_holds_up_nothing_and_the_feed_does_not_grow(serve):
    site = serve()
    act(site, "start", "long")
    place = urlsplit(site.address)
    with socket.create_connection((place.hostname, place.port)) as stuck:
        site.hear(*(Reading(row / 100, {"strain": row}) for row in range(5000)))
        stuck.sendall(f"GET /news HTTP/1.1\r\nHost: {place.netloc}\r\n\r\n".encode() * 150)
        for second in range(50, 1050):
            site.hear(Reading(second, {"strain": 1}), StrideSeen(second, Stride(1_000_000, 0)))
            site.hear(Fault(second, f"fault-{second}", 1, ""))
        news = json.loads(call(site.address, "news")[1])
    assert len(rows("walks/long.csv")) == 6000
    assert len(news["strides"]) == KEPT_STRIDES and news["strides"][-1]["number"] == 1000
    assert len(news["signals"]["strain"]) < 5000 and len(news["faults"]) < 50
    again = json.loads(call(site.address, f"news?run={news['run']}&after={news['number']}")[1])
    assert (again["strides"], again["signals"]) == ([], {})


def test_time_goes_on_across_a_restart_and_what_is_not_a_number_stays_out_of_the_news():
    feed = Feed()
    feed.add([Reading(70, {"strain": float("nan")}), Restart(0), Reading(1, {"strain": 2})], 0)
    news = json.loads(json.dumps(feed.news("", 0), allow_nan=False))
    assert news["signals"]["strain"] == [[70, None], [81, 2]]
    assert "restarted" in news["faults"][0]["words"]


@pytest.mark.filterwarnings("ignore::surefoot_host.SurefootWarning")  # the reader's, of the gap
def test_a_pulled_cable_is_waited_for_and_the_recording_goes_on(monkeypatch, clock):
    opener, outages, feed, recorder = session.open_transport, [], Feed(), Recorder(Path("walks"))

    def with_a_loose_cable(port, scene):
        if 4 <= clock.now_s < 6:
            outages.append(feed.news("", 0)["outage"])
            raise SurefootError("no board was found")
        transport = opener(port, scene)
        read = transport.read

        def read_until_pulled():
            if 4 <= clock.now_s < 6:
                raise LinkLost("Was the cable pulled?")
            return read()

        transport.read = read_until_pulled
        return transport

    monkeypatch.setattr(session, "open_transport", with_a_loose_cable)
    watch = watching.Watch("twin", feed, recorder)
    watch.run(1)
    recorder.start("walk")
    watch.run(9)
    watch.close()
    recorder.stop()
    assert outages and all("cable" in outage for outage in outages)
    assert {"restart", "disconnected"} <= {
        note for row in rows("walks/walk.csv") for note in row["surefoot_v1"].split()
    }
    assert read_recording("walks/walk.csv").time_s[-1] == pytest.approx(3 + 2 + 4, abs=1)


def test_reports_are_also_numbered_and_a_number_keeps_its_walk_after_a_restart(serve, monkeypatch):
    async def run(command):
        Path(command[command.index("--report") + 1]).write_text(PAGE_START + command[-1])
        return "bad" not in command[-1], ""

    monkeypatch.setattr(jobs, "_run", run)
    monkeypatch.setattr(access, "network_addresses", lambda: ["127.0.0.1"])
    site, links = serve(share=True), []
    Path("walks").mkdir()
    for name in "first.csv", "bad.csv", "second.csv":
        if name == "second.csv":
            site.stop()
            site = serve(share=True)
        Path("walks", name).touch()
        job = json.loads(act(site, "report", [name])[1])["job"]
        while job["running"]:
            job = json.loads(call(site.address, "desk")[1])["job"]
        links.append(job["link"])
    browser = build_opener(ProxyHandler({}))
    for number, link, name in (0, links[0], "first.csv"), (1, links[2], "second.csv"):
        with browser.open(f"{site.address}reports/{number}") as answer:
            assert answer.url == site.address + link and name in answer.read().decode()
    Path("walks", links[0].removeprefix("reports/")).unlink()
    with pytest.raises(HTTPError, match="404"):
        browser.open(f"{site.address}reports/0")
    assert call(site.address, "reports/2")[0] == 404
