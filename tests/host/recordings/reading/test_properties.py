"""Seeded property tests of the reader and of the profile loader."""

import csv
import io
import json
import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from surefoot_host import SurefootError, load_profile, save_profile
from surefoot_host._recordings.reading import stream_recording
from surefoot_host._recordings.reading.files import text

seeded = settings(
    derandomize=True,
    database=None,
    phases=[Phase.generate],
    deadline=None,
    max_examples=80,
    suppress_health_check=list(HealthCheck),
)
SEEDS = st.integers(0, 2**32 - 1)
WALK = "time_ms,strain,ax,ay,gz,Slope,terrain\n" + "".join(
    f"{at * 10},{5000 + at * 37 % 900},{at % 7 - 3}.5,9.8,{at % 40 * 9 - 99},2.5,uphill\n" for at in range(60)
)
SPLINTERS = [
    *b', ; \t \n \r " \x00 \x1b[ \xff - . e 9 : # % nan inf 1e999 time_s \xef\xbb\xbf \xc2\xb2'.split(b" "),
    b" ",
]
DAMAGE = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 40), st.sampled_from(SPLINTERS) | st.binary(max_size=6)),
    min_size=1,
    max_size=6,
)


def damaged(data, edits):
    for place, length, splinter in edits:
        at = int(place * len(data))
        data = data[:at] + splinter + data[at + length :]
    return data


@seeded
@given(
    seed=SEEDS,
    delimiter=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    digits=st.sampled_from([".0f", ".1f", ".3f", ".6f", ".4e", ".6g"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    order=st.permutations(range(4)),
    remark=st.sampled_from(["", "ok", "a, b; c", 'said "stop"', "two\nlines", "5 µm", "12"]),
)
def test_any_dialect_gives_back_the_numbers(
    read, seed, delimiter, decimal, digits, quoting, ending, encoding, order, remark
):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 60)
    values = rng.normal(size=(count, 2)) * 10.0 ** rng.integers(-2, 7, size=2)
    cells = [[f"{at / 80:.4f}", *(format(value, digits) for value in row)] for at, row in enumerate(values)]
    rows = [["time_s", "strain", "heel_n", "remark"]]
    rows += [[cell.replace(".", decimal) for cell in row] + [remark] for row in cells]
    file = io.StringIO()
    writer = csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator="\r\n")
    writer.writerows([row[at] for at in order] for row in rows)
    recording, _ = read(file.getvalue().replace("\r\n", ending).encode(encoding))
    got = np.column_stack([recording.time_s, recording.columns["strain"], recording.columns["heel_n"]])
    assert got.tolist() == [[float(cell) for cell in row] for row in cells]


def test_a_last_row_that_ends_in_a_carriage_return_is_in_the_first_block(read):
    assert read(b"time_s,strain\r0,21\r")[0].columns["strain"].tolist() == [21]


def test_a_cell_between_bars_may_hold_a_line_break(read):
    text = "strain|remark|time_s\n" + "".join(f'{at}|"two\nlines"|{at / 80}\n' for at in range(40))
    assert read(text.encode())[0].columns["strain"].tolist() == list(range(40))


@seeded
@given(edits=DAMAGE)
def test_a_damaged_file_gives_a_message_or_a_sound_recording(read, edits):
    try:
        recording, _ = read(damaged(WALK.encode(), edits))
    except SurefootError as error:
        assert "walk.csv" in str(error) and str(error).isprintable()
    else:
        assert np.isfinite(recording.time_s).all() and (np.diff(recording.time_s) >= 0).all()
        for values in recording.columns.values():
            assert len(values) == len(recording.time_s) and not np.isinf(values).any()


@settings(seeded, max_examples=30)
@given(
    lost=st.sets(st.integers(2, 59), min_size=1, max_size=5), junk=st.sampled_from(["E (12) i2c", "7,1", "ÿ"])
)
def test_junk_lines_are_counted_and_spoil_no_other_row(read, lost, junk):
    lines = WALK.splitlines()
    recording, warned = read([junk if at in lost else line for at, line in enumerate(lines)])
    kept = [at for at in range(60) if at + 1 not in lost]
    assert recording.columns["strain"].tolist() == [5000 + at * 37 % 900 for at in kept]
    assert f"not whole rows: {len(lost)} " in warned


@settings(seeded, max_examples=30)
@given(
    block_bytes=st.integers(2000, 6000), batch=st.sampled_from([1, 4]), ending=st.sampled_from(["\n", "\r\n"])
)
def test_where_the_blocks_end_changes_nothing(read, block_bytes, batch, ending):
    stamps = [(64_000 + at // batch * batch * 10) % 2**16 for at in range(600)] + list(range(0, 2000, 10))
    rows = [f"{ms},{at},{at % 50 if at > 400 else ''},µ" for at, ms in enumerate(stamps)]
    content = ending.join(["ms,strain,knee_deg,remark", *rows, ""])
    whole, _ = read(content)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "BLOCK_BYTES", block_bytes)
        pieced, warned = read(content)
    assert pieced.time_s == pytest.approx(whole.time_s, abs=1e-9) and "line 602" in warned
    np.testing.assert_equal(pieced.columns, whole.columns)


def test_streaming_needs_no_more_memory_for_a_longer_file(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 20_000)

    def peak_bytes(count):
        path = tmp_path / "long.csv"
        path.write_text("time_s,strain\n" + "".join(f"{at / 100},{at % 977}\n" for at in range(count)))
        tracemalloc.start()
        try:
            assert sum(len(piece.time_s) for piece in stream_recording(path)) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak_bytes(8_000) * 1.3 > peak_bytes(40_000)


JSON = st.recursive(
    st.none() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=8), inner, max_size=3),
    max_leaves=8,
)
PROFILE = {"slope": {"strain": {"weights": [0.25, -1.5e-05, 12], "channels": ["strain"]}}, "note": "left leg"}


@settings(seeded, max_examples=60)
@given(
    section=JSON,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    ending=st.sampled_from(["\n", "\r\n"]),
)
def test_a_profile_survives_being_saved_again_by_an_editor(tmp_path, section, encoding, ending):
    path = tmp_path / "profile.json"
    save_profile({"validation": section}, path)
    path.write_bytes(path.read_text().replace("\n", ending).encode(encoding))
    assert load_profile(path)["validation"] == section


@seeded
@given(edits=DAMAGE)
def test_a_damaged_profile_is_refused_or_has_the_same_numbers(tmp_path, edits):
    path = tmp_path / "profile.json"
    save_profile(PROFILE, path)
    path.write_bytes(damaged(path.read_bytes(), edits))
    try:
        loaded = load_profile(path)
    except SurefootError as error:
        assert "profile.json" in str(error)
    else:
        assert loaded["slope"] == PROFILE["slope"]


@settings(seeded, max_examples=60)
@given(version=JSON, checksum=JSON)
def test_foreign_json_is_never_taken_for_a_profile(tmp_path, version, checksum):
    path = tmp_path / "profile.json"
    path.write_text(json.dumps({"format": "surefoot-profile", "version": version, "checksum": checksum}))
    with warnings.catch_warnings(action="error"), pytest.raises(SurefootError, match=r"checksum|upgrade"):
        load_profile(path)
