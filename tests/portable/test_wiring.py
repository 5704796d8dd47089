import json

from checks import message_of
from surefoot import _sample
from surefoot_device._presets import PRESETS, default_wiring, preset
from surefoot_device._store import WiringError
from surefoot_device._wiring import CHANNELS, parse_wiring


def refusal(**changes):
    wiring = preset("pico")
    wiring.update(changes)
    return message_of(WiringError, parse_wiring, json.dumps(wiring))


def test_every_preset_is_a_valid_file():
    for name in PRESETS:
        assert parse_wiring(json.dumps(preset(name))) == preset(name)


def test_every_channel_of_the_core_can_be_wired():
    assert sorted(CHANNELS + _sample.IMU_CHANNELS) == sorted(_sample.CHANNELS)


def test_an_esp32_keeps_its_console_pins_by_default():
    strain = default_wiring("esp32")["channels"]["strain"]
    assert strain["data"] not in (1, 3) and strain["clock"] not in (1, 3)


def test_refusals_name_the_cause():
    hx711 = {"chip": "hx711", "data": 2, "clock": 3}
    assert "not complete JSON" in message_of(WiringError, parse_wiring, '{"format": ')
    assert "not complete JSON" in message_of(WiringError, parse_wiring, json.dumps(preset("pico"))[:-1])
    assert "not a Surefoot wiring" in message_of(WiringError, parse_wiring, "[]")
    assert "version 2" in refusal(version=2)
    assert 'version "1"' in refusal(version="1")
    assert '"chanels"' in refusal(chanels={})
    assert '"stain"' in refusal(channels={"stain": hx711})
    assert "needs a chip" in refusal(channels={"strain": {"chip": "hx712"}})
    assert '"clock"' in refusal(channels={"strain": {"chip": "hx711", "data": 2}})
    assert "pin 4 is used by both" in refusal(channels={"strain": dict(hx711, data=4)})
    assert "pin 3 is used by both" in refusal(outputs={"ankle": {"pin": 3}})
    assert "scale" in refusal(channels={"strain": dict(hx711, scale=0)})
    assert "zero" in refusal(channels={"strain": dict(hx711, zero="12")})
    assert "only one" in refusal(channels={"heel_n": {"chip": "nau7802"}, "toe_n": {"chip": "nau7802"}})
    assert "acc_range_g" in refusal(imu={"acc_range_g": 3})
    assert "timeout_ms" in refusal(watchdog={"timeout_ms": 10})
