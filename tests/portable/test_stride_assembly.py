from checks import assert_near
from surefoot import Stride
from surefoot._assembler import Assembler
from surefoot._slope.fusion import Estimate, combine

STRAIN, IMU, PHASES = 1, 2, 32
ALL = STRAIN | IMU | PHASES


def combined(*estimates):
    stride = Stride(0, 0)
    combine([Estimate(*estimate) for estimate in estimates], stride)
    return stride


def test_two_sensors_are_weighed_by_their_variances():
    assert_near(combined((0, 1, ""), (5, 2, "")).slope_deg, 1, 1e-4)


def test_one_sensor_carries_on_when_the_other_fails():
    stride = combined((None, 1, "sensor_fault"), (3, 1, ""))
    assert (stride.slope_deg, stride.slope_trusted, stride.reason) == (3, True, "")


def test_sensors_that_disagree_are_not_trusted():
    stride = combined((-4, 1, ""), (5, 1, ""))
    assert (stride.slope_trusted, stride.reason) == (False, "sensors_disagree")


def test_parts_of_one_stride_join_under_the_phase_machines_bounds():
    assembler = Assembler()
    assembler.add(STRAIN, Stride(1_250_000, 50_000), Estimate(1, 1, ""))
    assert assembler.take(ALL, False, True) is None
    assembler.age(20_000)
    assembler.add(PHASES, Stride(1_230_000, 30_000))
    assembler.add(IMU, Stride(1_200_000, 0), Estimate(2, 1, ""))
    draft = assembler.take(ALL, False, True)
    assert (draft.stride.start_ago_us, len(draft.estimates)) == (1_230_000, 2)


def test_a_silent_stage_is_not_waited_for_long_nor_heard_late():
    assembler = Assembler()
    assembler.add(PHASES, Stride(1_200_000, 0))
    assembler.age(400_000)
    assert assembler.take(ALL, True, True) is None
    assert assembler.take(ALL, False, True).estimates == []
    assembler.add(STRAIN, Stride(1_600_000, 0), Estimate(None, 1, "too_long"))
    assert not assembler.waiting


def test_a_cycle_that_covers_part_of_the_stride_gives_it_no_slope():
    assembler = Assembler()
    assembler.add(PHASES, Stride(2_000_000, 0))
    assembler.add(STRAIN, Stride(2_000_000, 900_000), Estimate(4, 1, ""))
    assert assembler.take(STRAIN | PHASES, False, True).estimates[0].slope_deg is None
