"""The laptop's Bluetooth code against the board's, through a stand-in for bleak and a simulated radio."""

import asyncio
import sys
from contextlib import closing
from itertools import count
from types import SimpleNamespace

import bleak
import pytest

from link_parts import Wire, tick
from simulated_radio import Air, Bluetooth
from surefoot_device._link.ble import start_radio
from surefoot_device._link.telemetry import Telemetry
from surefoot_host._board.live import session
from surefoot_host._board.ports import ble_port
from surefoot_host._firmware.messages import Reading

KEY = "00112233445566778899aabbccddeeff"


@pytest.fixture
def board(monkeypatch, tmp_path):
    """A board called "left", with a key, that runs while connected. Its link fails once, in mid-line."""
    air, ticks = Air(), count()
    monkeypatch.setitem(sys.modules, "bluetooth", Bluetooth(air))
    monkeypatch.delitem(sys.modules, "surefoot_device._link.ble_micropython", raising=False)
    telemetry = Telemetry(Wire(), {"sensors": {"strain": "hx711"}}, "")
    (tmp_path / "bluetooth.key").write_text(KEY)
    (tmp_path / "keys").write_text(f"not a key\n\n{'11' * 16} another board\n{KEY} left")
    monkeypatch.setenv("SUREFOOT_KEYS", str(tmp_path / "keys"))
    start_radio({"version": 2, "bluetooth": "left"}, str(tmp_path))(telemetry)

    def run(steps):
        for _ in range(steps):
            tick(telemetry, 10_000, {"strain": next(ticks)})

    async def discover(timeout, *, return_adv, service_uuids):
        run(10)
        called = SimpleNamespace(local_name=air.advertised[1][2:].decode())
        return {"AA": (SimpleNamespace(address="AA", name=None), called)}

    class Client:
        is_connected = property(lambda self: air.connected)

        def __init__(self, device):
            self.task = None

        async def connect(self):
            run(10)
            air.connect()

        async def start_notify(self, uuid, callback):
            self.task = asyncio.create_task(self.deliver(callback))

        async def deliver(self, callback):
            listened = 0
            while air.connected:
                run(1)
                for packet in (packets := air.receive()):
                    callback(None, packet)
                listened += telemetry.streams[1].wants_status
                if listened > 200 and not telemetry.faults and packets and not packets[-1].endswith(b"\n"):
                    air.disconnect()
                await asyncio.sleep(0.001)

        async def write_gatt_char(self, uuid, packet, response):
            air.write(packet)

        async def disconnect(self):
            run(10)
            air.disconnect()
            run(10)

    monkeypatch.setattr(bleak.BleakScanner, "discover", discover)
    monkeypatch.setattr(bleak, "BleakClient", Client)
    monkeypatch.setattr(ble_port, "_RETRY_S", 0.02)
    monkeypatch.setattr(session, "ASK_AGAIN_S", 0.3)
    return telemetry


def test_readings_resume_after_a_disconnect_and_a_clean_goodbye_is_no_fault(board):
    ticks = []
    with session.connect("ble:LEFT", ["samples"], None) as talk:
        while not board.faults or len(ticks) < 500:
            ticks += [each.values["strain"] for each in talk.poll() if isinstance(each, Reading)]
    assert ticks == sorted(set(ticks))
    assert talk.decoder.lost > 0
    assert board.faults == {"ble-disconnected": 1}


def test_a_laptop_without_the_key_is_told_how_to_get_it(board, cli, tmp_path):
    (tmp_path / "keys").write_text("11" * 16)
    result = cli("doctor", "--port", "ble:left")
    assert (result.code, result.out) == (1, "")
    assert f"a key that is not in {tmp_path / 'keys'}" in result.err
    assert not board.streams[1].wants_status


@pytest.mark.parametrize("turns", range(7))
def test_hanging_up_ends_though_a_packet_has_just_come(board, turns):
    async def hang_up():
        transport._on_packet(None, b"")
        for _ in range(turns):  # of the event loop, while the packet is being confirmed
            await asyncio.sleep(0)
        async with asyncio.timeout(10):
            await transport._hang_up()

    with closing(ble_port.BleTransport("left")) as transport:
        transport._call(hang_up())
        assert all(task.cancelled() for task in transport._tasks)


def test_a_wrong_name_lists_the_boards_in_reach(board, cli):
    result = cli("monitor", "--port", "ble")
    assert result.code == 1
    assert "no board called Surefoot" in result.err and "left (AA)" in result.err


def test_bluetooth_switched_off_is_named(monkeypatch, cli):
    async def discover(*_, **__):
        raise bleak.exc.BleakError("No Bluetooth adapters found.")

    monkeypatch.setattr(bleak.BleakScanner, "discover", discover)
    result = cli("doctor", "--port", "ble")
    assert (result.code, "switched on" in result.err) == (1, True)


def test_erasing_is_refused_before_anything_is_fetched(board, cli):
    result = cli("pull", "outdoors", "--erase", "--port", "ble:left")
    assert (result.code, "over USB only" in result.err) == (1, True)
    assert board.uptime.micros == 0  # the board was not even looked for
