"""Files that cannot be read, or only in part: the message names the cause, the place and the remedy."""

import gzip
from pathlib import Path

import numpy as np
import pytest

from surefoot_host._recordings.reading import limits

HEADER = "time_s,strain"
ROWS = [f"{at / 100:.2f},{5000 + at * 37 % 900}" for at in range(300)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", ["empty"]),
        ("\ufeff\r\n \r\n", ["empty"]),
        (HEADER, ["header but no rows"]),
        (["Sample rate: 100 Hz", HEADER], ["header but no rows"]),
        (HEADER + "\n\n,\n", ["header but no rows"]),
        ("Dear diary,\nwe walked.\n", ["no table"]),
        (["time_s,bend", *ROWS], ["no sensor column", '"bend"', "--column strain=NAME"]),
        (["sample,strain", *ROWS], ["no time column", "--rate"]),
        (ROWS, ["no header", "--column time=1"]),
        ([HEADER] + [f"{at / 100}," for at in range(50)], ['"strain"', "missing"]),
        ([HEADER] + [f"{at / 100},nan" for at in range(50)], ['"strain"', "missing"]),
        ([HEADER] + [f"{at / 100},ERR" for at in range(50)], ["line 2", '"ERR"']),
        ([HEADER] + [f",{at}" for at in range(50)], ["line 2", "no time"]),
        (["time_s,strain,strain"] + [f"{row},1" for row in ROWS], ["2 (", "3 (", "--column strain=2"]),
        ([HEADER] + [row.replace(".", ",") for row in ROWS], ["semicolons"]),
        ([HEADER, *ROWS, "strain,time_s", *ROWS], ["line 302", "different header"]),
        ([HEADER, *ROWS[::-1]], ["backwards"]),
        ([HEADER, *sorted(ROWS, key=lambda row: row[-2:])], ["Sort the rows"]),
        (["time,strain"] + [f"1.7E+12,{at}" for at in range(50)], ["hardly advances", "--rate"]),
        (["time,strain"] + [f"{at},7" for at in range(50)], ["--unit time=", "--rate"]),
        ([HEADER] + [f"{at * 10},7" for at in range(50)], ["--unit time=ms"]),
        (["time (beats),strain", *ROWS], ['"beats"', "--unit time="]),
        (["t\tstrain"] + [f"{at * 10}\t8,{100 + at}" for at in range(50)], ['"8,100"', "--decimal"]),
        (["time_s,strain,incline"] + [f"{row},5" for row in ROWS], ["degrees or percent", "--unit slope="]),
        (
            ["time,strain"] + [f"{at // 100}.{at % 100 * 10},7" for at in range(900)],
            ["falling back", "--rate"],
        ),
        (["strain"] + [f"14:02:{at / 80:06.3f} -> {at}" for at in range(900)], ["--rate 80."]),
        (
            ["time_s,strain,Knee time (s),knee_deg"] + [f"{row},{at / 50},5" for at, row in enumerate(ROWS)],
            ["column 3", "another pace"],
        ),
        ((Path(__file__).parents[3] / "fixtures" / "log-v1.sf").read_bytes(), ["surefoot pull"]),
        ([HEADER + ",surefoot_v2", "0,1,"], ["upgrade"]),
        ('{\n "format": "surefoot-profile"\n}', ["JSON"]),
        (b"\xd0\xcf\x11\xe0" + bytes(500), ["old", "Excel"]),
        (b"PK\x03\x04" + bytes(500), [".xlsx"]),
        (bytes(range(256)) * 20, ["not text"]),
        (b"\x1f\x8b" + b"x" * 50, ["gzip"]),
        (HEADER + "\n0,1\n" + "1," * 60_000, ["line 3", "limit of 100000"]),
        ([HEADER + ",x" * 3000, "0,1" + ",1" * 3000], ["limit of 2000"]),
    ],
    ids=lambda value: (
        "-".join(value) if isinstance(value, list) and len(value) < 4 and len(value[0]) < 30 else ""
    ),
)
def test_refusals(refusal, content, words):
    message = refusal(content)
    assert all(word in message for word in ["walk.csv", *words]), message


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": {"strain": "force"}}, ['no column "force"', '"time_s", "strain"']),
        ({"columns": {"bend": "strain"}}, ['no channel is called "bend"']),
        ({"units": {"acc": "furlongs"}}, ["m/s2, g"]),
        ({"labels": {"slope_deg": "steep"}}, ["must be a number"]),
        ({"labels": {"slope_deg": 500}}, ["nobody walks"]),
        ({"labels": {"terrain": "stairs"}}, ["stairs_up"]),
        ({"labels": {"shoe": 1}}, ["slope_deg, speed_mps, wedge_deg, terrain"]),
        ({"rate_hz": float("nan")}, ["--rate"]),
    ],
)
def test_bad_options(refusal, options, words):
    message = refusal([HEADER, *ROWS], **options)
    assert all(word in message for word in words), message


def test_files_past_the_limits_are_refused(refusal, monkeypatch):
    assert "no data follows" in refusal(
        gzip.compress("\n".join([HEADER, *ROWS]).encode() + b"\n" * 9_000_000)
    )
    monkeypatch.setattr(limits, "MAX_VALUES_IN_MEMORY", 500)
    assert "limit of 500 values" in refusal([HEADER, *ROWS])
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2500)
    assert "larger than the limit" in refusal([HEADER, *ROWS])
    assert "larger than the limit" in refusal(gzip.compress("\n".join([HEADER, *ROWS]).encode()))


def test_missing_values_are_counted_in_one_warning(read):
    rows = [row.split(",")[0] + "," if at in (10, 11, 200) else row for at, row in enumerate(ROWS)]
    recording, warned = read([HEADER, *rows])
    assert warned.endswith("walk.csv: rows with missing values: 3 (the first on line 12: strain).")
    assert np.flatnonzero(np.isnan(recording.columns["strain"])).tolist() == [10, 11, 200]
    assert recording.notes == ["rows with missing values: 3 (the first on line 12: strain)."]


@pytest.mark.parametrize("cell", ["ovf", "inf", "1e99", "12abc", "1_000"])
def test_a_cell_that_is_no_number_is_left_out_and_named(read, cell):
    recording, warned = read([HEADER, *ROWS[:20], f"0.20,{cell}", *ROWS[21:]])
    assert np.flatnonzero(np.isnan(recording.columns["strain"])).tolist() == [20]
    assert f'line 22: "{cell}"' in warned


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "#NAME?", "#WERT!", "#¡REF!"])
def test_a_spreadsheets_error_in_the_first_column_is_no_comment(read, cell):
    recording, warned = read([HEADER, *ROWS[:20], f"{cell},5000", "# a comment", *ROWS[21:]])
    assert len(recording.time_s) == 299 and "have no time: 1 (on line 22)" in warned


def two_rates(strain_until=1000, blank=""):
    return ["time_s,strain,knee_deg"] + [
        f"{at / 100},{at if at % 5 and at < strain_until else blank},{at % 60}" for at in range(1000)
    ]


@pytest.mark.parametrize("blank", ["", "NaN"])
def test_blanks_of_a_slower_sensor_are_no_fault(read, blank):
    recording, warned = read(two_rates(blank=blank))
    assert (warned, recording.notes) == ("", [])
    assert np.isfinite(recording.columns["strain"]).sum() == 800


def test_a_slower_sensor_that_stops_is_a_hole(read):
    assert "missing values: 300 (the first on line 702: strain)" in read(two_rates(strain_until=700))[1]


def test_a_sensor_without_any_value_is_left_out(read):
    recording, warned = read(two_rates(strain_until=0))
    assert list(recording.columns) == ["knee_deg"]
    assert 'every value of "strain" is missing' in warned


def test_a_file_from_record_is_read_in_silence(read):
    recording, warned = read((Path(__file__).parents[3] / "fixtures" / "recording-v1.csv").read_bytes())
    assert "missing" not in warned and "assumed" not in warned and "surefoot_v1" not in str(recording.notes)
    assert recording.columns["strain"][:2].tolist() == [-8000001, -7999001]
    assert recording.terrain[0] == "slope_up"


def test_a_cut_gzip_file_gives_what_it_has(read):
    recording, warned = read(gzip.compress("\n".join([HEADER, *ROWS]).encode())[:-200])
    strain = recording.columns["strain"].tolist()
    assert 100 < len(strain) < 300 and strain == [5000 + at * 37 % 900 for at in range(len(strain))]
    assert "cut short" in warned


def test_a_cut_last_number_is_dropped_but_a_whole_one_is_kept(read):
    text = "\n".join([HEADER, *ROWS])
    assert len(read(text)[0].time_s) == 300
    recording, warned = read(text[:-1])
    assert len(recording.time_s) == 299 and "line 301" in warned


def test_a_cut_first_number_is_dropped(read):
    rows = [f"{5000 + at % 9},{at * 10}" for at in range(50)]
    recording, warned = read("\n".join(rows)[2:], columns={"strain": 1, "time_ms": 2})
    assert recording.columns["strain"].min() == 5000 and "look cut" in warned


def test_a_restart_drops_the_cut_row_and_keeps_both_parts(read):
    recording, warned = read([HEADER, *ROWS[:150], ROWS[150][:-2], "MPY: soft reboot", HEADER, *ROWS])
    assert len(recording.time_s) == 450 and recording.columns["strain"].min() >= 5000
    assert recording.time_s[149:152] == pytest.approx([1.49, 11.49, 11.5])
    assert "not whole rows: 2 (the first on line 152" in warned and "restarts of the clock" in warned


def test_rows_that_ran_together_are_dropped(read):
    recording, warned = read([HEADER, *ROWS[:99], ROWS[99] + ROWS[100], *ROWS[101:]])
    assert recording.columns["strain"].max() < 6000 and "line 101" in warned
