"""The proof covers the table. This tries the step before it, from raw readings to conditions."""

from hypothesis import example, given, settings
from hypothesis import strategies as st

from knees import SECTION, STRIDE, Rig
from surefoot import Sample

STANCE = ("stance_flexion", "stance_extension")


def readings(low, high):
    return st.one_of(st.floats(low, high), st.none(), st.floats())


SAMPLES = st.tuples(
    st.sampled_from([-10_000, 0, 1, 4000, 12_500, 12_500, 59_999, 60_000_000]),
    readings(-100, 900),
    readings(-30, 100),
    readings(0, 70),
    st.sampled_from([0, 0, 0, 0, 8, 16]),
    st.sampled_from([None, "level", "stairs_down"]),
)


@settings(max_examples=300, deadline=None, derandomize=True)
@example("preswing", [(-10000, 351.0, None, None, 0, None)])
@given(st.sampled_from([step[0] for step in STRIDE]), st.lists(SAMPLES, max_size=12))
def test_no_readings_leave_a_loaded_or_faulty_knee_free(start, rows):
    rig = Rig(cushion=0.35).reach(start)
    knee = rig.knee
    for dt_us, force_n, moment_nm, knee_deg, faults, terrain in rows:
        sample = Sample(dt_us, force_n=force_n, moment_nm=moment_nm, knee_deg=knee_deg)
        sample.faults = faults
        rig.terrain = terrain
        rig.update(sample)
        assert 0 <= knee.brake <= 1
        if force_n is not None and not force_n <= SECTION["full_n"]:
            assert knee.knee_state in STANCE and knee.brake >= 0.15
        if faults or dt_us > 60_000:
            assert (knee.knee_state, knee.brake) == ("stance_flexion", 1)
        if terrain == "stairs_down":
            assert knee.knee_state != "preswing"
