from surefoot._calibration.calibration import Calibration


def test_rows_are_the_body_axes_in_the_sensors():
    z_forward_x_down = Calibration({"rotation": [[0, 0, 1], [-1, 0, 0], [0, -1, 0]]}, {})
    assert z_forward_x_down.to_body((1.0, 2.0, 3.0)) == [3.0, -1.0, -2.0]


def test_a_section_without_a_rotation_turns_nothing():
    for section in ({}, {"lean": {}}):
        assert Calibration(section, {}).to_body((1.0, 2.0, 3.0)) == [1.0, 2.0, 3.0]
