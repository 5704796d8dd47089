import json

from checks import message_of
from surefoot import _sample
from surefoot_device._presets import PRESETS, default_wiring, preset, preset_for
from surefoot_device._store import WiringError
from surefoot_device._wiring import CHANNELS, parse_wiring


def refusal(**changes):
    wiring = preset("pico")
    wiring.update(changes)
    return message_of(WiringError, parse_wiring, json.dumps(wiring))


def test_every_preset_is_a_valid_file():
    for name in PRESETS:
        assert parse_wiring(json.dumps(preset(name))) == preset(name)


def test_presets_follow_the_names_in_the_makers_board_files():
    for machine, name in (
        ("Raspberry Pi Pico with RP2040", "pico"),
        ("Raspberry Pi Pico W with rp2040", "pico-w"),
        ("Raspberry Pi Pico2 with RP2350", "pico-2"),
        ("Raspberry Pi Pico 2 with rp2350a", "pico-2"),
        ("Raspberry Pi Pico 2 W with RP2350", "pico-2-w"),
        ("Generic ESP32 module with ESP32", "esp32"),
        ("Generic ESP32S3 module with Octal-SPIRAM with ESP32S3", "esp32-s3"),
        ("ESP32-C3-DevKitM-1 with ESP32-C3N4", "esp32-c3"),
        ("M5Stack Stick C Plus with ESP32", "m5stickc-plus"),
        ("M5Stack Stick C Plus2 with ESP32", "m5stickc-plus2"),
        ("Seeed XIAO nRF52840 Sense with nRF52840", "xiao-nrf52840-sense"),
        ("XIAO nRF52840 Sense with NRF52840", "xiao-nrf52840-sense"),
        ("Generic ESP32S2 module with ESP32-S2", None),
    ):
        assert preset_for(machine) == name, machine


def test_every_channel_of_the_core_can_be_wired():
    assert sorted(CHANNELS + _sample.IMU_CHANNELS) == sorted(_sample.CHANNELS)


def test_an_esp32_keeps_its_console_pins_by_default():
    strain = default_wiring("esp32", machine="")["channels"]["strain"]
    assert strain["data"] not in (1, 3) and strain["clock"] not in (1, 3)


def test_refusals_name_the_cause():
    hx711 = {"chip": "hx711", "data": 2, "clock": 3}
    assert "not complete JSON" in message_of(WiringError, parse_wiring, '{"format": ')
    assert "not complete JSON" in message_of(WiringError, parse_wiring, json.dumps(preset("pico"))[:-1])
    assert "not a Surefoot wiring" in message_of(WiringError, parse_wiring, "[]")
    assert "version 3" in refusal(version=3)
    assert 'version "1"' in refusal(version="1")
    assert '"chanels"' in refusal(chanels={})
    assert '"stain"' in refusal(channels={"stain": hx711})
    assert "needs a chip" in refusal(channels={"strain": {"chip": "hx712"}})
    assert '"clock"' in refusal(channels={"strain": {"chip": "hx711", "data": 2}})
    assert "pin 4 is used by both" in refusal(channels={"strain": dict(hx711, data=4)})
    assert "pin 3 is used by both" in refusal(outputs={"ankle": {"pin": 3}})
    assert "pin 2 is used by both" in refusal(i2c={"sda": 4, "scl": 5, "power": 2})
    assert "true or false" in refusal(channels={"strain": dict(hx711, optional="yes")})
    assert "scale" in refusal(channels={"strain": dict(hx711, scale=0)})
    assert "zero" in refusal(channels={"strain": dict(hx711, zero="12")})
    assert "only one" in refusal(channels={"heel_n": {"chip": "nau7802"}, "toe_n": {"chip": "nau7802"}})
    assert "acc_range_g" in refusal(imu={"acc_range_g": 3})
    assert "timeout_ms" in refusal(watchdog={"timeout_ms": 10})
