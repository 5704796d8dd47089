import sys

from checks import assert_near, message_of
from surefoot_device._outputs import check_outputs, open_outputs
from surefoot_device._store import WiringError

BOTH = {"outputs": {"ankle": {"pin": 1}, "brake": {"pin": 2}}}


class Pins:
    freezes_pwm = False

    def __init__(self):
        self.duty = {}
        self.frequency_hz = {}

    def pwm(self, pin, frequency_hz, duty=0):
        self.frequency_hz[pin] = frequency_hz
        self.duty[pin] = duty
        return lambda value: self.duty.update({pin: value})

    def pulse_us(self, pin):
        return self.duty[pin] / 65535 * 1e6 / self.frequency_hz[pin]


def test_nothing_is_driven_unless_the_wiring_says_so():
    pins = Pins()
    outputs = open_outputs(pins, {})
    outputs.write(5_000_000, 500)
    outputs.safe()
    assert not pins.duty and not outputs.drives_ankle


def test_they_start_safe_follow_commands_and_go_safe_again():
    pins = Pins()
    outputs = open_outputs(pins, BOTH)
    assert pins.duty[2] == 65535 and outputs.drives_ankle
    assert_near(pins.pulse_us(1), 1500, 0.5)
    outputs.write(4_000_000, 250)
    assert_near(pins.duty[2], 16384, 1)
    outputs.safe()
    assert pins.duty[2] == 65535
    assert_near(pins.pulse_us(1), 1540, 0.5)


def test_senseless_commands_are_safe():
    pins = Pins()
    outputs = open_outputs(pins, BOTH)
    for command in (-500_000_000, 90_000_000):
        outputs.write(4_000_000, 0)
        outputs.write(command, command)
        assert pins.duty[2] == 65535
        assert_near(pins.pulse_us(1), 1540, 0.5)


def test_reversed_actuators_and_the_servos_own_range():
    pins = Pins()
    ankle = {"pin": 1, "us_per_deg": -20, "max_deg": 5}
    outputs = open_outputs(
        pins, {"outputs": {"ankle": ankle, "brake": {"pin": 2, "free_duty": 1, "full_duty": 0}}}
    )
    assert pins.duty[2] == 0
    outputs.write(12_000_000, 0)
    assert pins.duty[2] == 65535
    assert_near(pins.pulse_us(1), 1400, 0.5)


class Hook:
    def __init__(self):
        self.calls = []

    def write(self, ankle_deg, brake):
        if self.calls is None:
            raise OSError("the bus is down")
        self.calls.append((ankle_deg, brake))


def test_a_hook_gets_every_command_and_its_failure_leaves_the_brake_on():
    pins = Pins()
    hook = sys.modules["an_actuator"] = Hook()
    try:
        entry = {"module": "an_actuator", "moves_ankle": True}
        outputs = open_outputs(pins, {"outputs": {"brake": {"pin": 2}, "hook": entry}})
    finally:
        del sys.modules["an_actuator"]
    outputs.write(3_000_000, 500)
    assert hook.calls == [(0, 1), (3, 0.5)] and outputs.drives_ankle
    hook.calls = None
    message_of(OSError, outputs.safe)
    assert pins.duty[2] == 65535


def test_a_missing_hook_is_named_with_the_brake_already_on():
    pins = Pins()
    wiring = {"outputs": {"brake": {"pin": 2}, "hook": {"module": "absent_hook", "moves_ankle": False}}}
    assert "copy absent_hook.py" in message_of(WiringError, open_outputs, pins, wiring)
    assert pins.duty[2] == 65535


def test_mistakes_in_the_wiring_are_named():
    for outputs, words in (
        ({"knee": {}}, '"knee"'),
        ({"brake": 15}, '"pin"'),
        ({"brake": {"pin": 1, "hz": 5}}, '"hz"'),
        ({"brake": {"pin": 1, "full_duty": 0}}, "never change"),
        ({"ankle": {"pin": 1, "neutral_us": "1500"}}, "neutral_us"),
        ({"ankle": {"pin": 1, "us_per_deg": 100}}, "500 to 2500"),
        ({"hook": {"module": "my.py", "moves_ankle": True}}, "without .py"),
        ({"hook": {"module": "mine"}}, "moves_ankle"),
    ):
        assert words in message_of(WiringError, check_outputs, {"outputs": outputs})


def test_a_brake_whose_pin_may_be_frozen_is_left_at_the_level_that_brakes():
    for free_duty, full_duty, parked in ((0, 0.8, 65535), (1, 0.3, 0)):
        pins = Pins()
        pins.freezes_pwm = True
        brake = {"pin": 2, "free_duty": free_duty, "full_duty": full_duty}
        outputs = open_outputs(pins, {"outputs": {"brake": brake}})
        assert_near(pins.duty[2], full_duty * 65535, 0.6)
        outputs.safe(parking=True)
        assert pins.duty[2] == parked
