"""The firmware's side of the link, with ports that are slow, unread or talked nonsense to."""

from pathlib import Path

import link_parts
from link_parts import Wire, tick
from runtimes import run_script
from surefoot import Stride
from surefoot_device._link.stream import MAX_QUEUED_LINES
from surefoot_device._link.telemetry import Telemetry
from surefoot_host._firmware.decoder import Decoder, request
from surefoot_host._firmware.messages import Fault, Reading


def run(telemetry, seconds):
    for count in range(round(seconds * 100)):
        tick(telemetry, 10_000, {"strain": count})


def test_with_no_listener_a_stride_is_one_readable_line_and_samples_stay_home():
    wire = Wire()
    telemetry = Telemetry(wire, {}, "")
    stride = Stride(1_100_000, 20_000)
    stride.slope_deg, stride.slope_trusted = 2.934, True
    tick(telemetry, 1_500_000, stride=stride)
    run(telemetry, 3)
    _hello, line = wire.sent.decode().splitlines()
    assert line.startswith("SF2 1 1.500000 stride slope=2.93 trusted=1 ago_us=1100000,20000 *")


def test_an_unread_port_is_named_once_takes_bounded_memory_and_recovers():
    wire = Wire("samples", "status")
    telemetry = Telemetry(wire, {}, "")
    run(telemetry, 1)
    wire.room = 0
    run(telemetry, 60)
    assert len(telemetry.streams[0]._queue) == MAX_QUEUED_LINES
    wire.room = 64
    run(telemetry, 3)
    decoder = Decoder()
    messages = decoder.feed(wire.sent)
    assert decoder.lost == telemetry.streams[0].dropped > 500
    assert messages[-1].time_s > 63.7
    assert [each for each in messages if hasattr(each, "content")][-1].content["faults"] == {"usb-blocked": 1}


def test_a_port_that_nobody_opened_is_no_fault():
    wire = Wire()
    wire.room = 0
    telemetry = Telemetry(wire, {}, "")
    for _ in range(300):
        tick(telemetry, 1_000_000, stride=Stride(1_000_000, 0))
    assert telemetry.streams[0].dropped and not telemetry.faults


def test_typing_at_the_console_changes_nothing_and_a_later_request_works():
    wire = Wire()
    telemetry = Telemetry(wire, {}, "")
    for junk in (b"help()\r\n", b"\xff" * 5000, request("send", "samples")[:-6], request("log", "[")):
        wire.incoming = junk
        run(telemetry, 0.2)
    assert not any(isinstance(each, Reading) for each in Decoder().feed(wire.sent))
    wire.incoming = request("send", "samples")
    run(telemetry, 0.3)
    assert any(isinstance(each, Reading) for each in Decoder().feed(wire.sent))


def test_micropython_streams_30_days_in_without_growing():
    code = """
import gc
from link_parts import Wire, tick
from surefoot_device._link.telemetry import Telemetry
wire = Wire("samples", "state", "status")
telemetry = Telemetry(wire, {}, "")
for _ in range(30 * 24 * 60):
    tick(telemetry, 60_000_000)
    wire.sent = bytearray()
for _ in range(3):
    for count in range(1000):
        wire.sent = bytearray() if count < 900 else wire.sent
        tick(telemetry, 10_001, {"strain": -8388608 + count})
    telemetry.fault("stall", "two\\nlines")
    telemetry.flush()
    gc.collect()
    print("used", gc.mem_alloc())
print(wire.sent.decode())
"""
    output = run_script("native", code, files={"link_parts.py": Path(link_parts.__file__).read_text()})
    used = [int(line.split()[1]) for line in output.splitlines() if line.startswith("used")]
    messages = Decoder().feed(output.encode())
    last = [each for each in messages if isinstance(each, Reading)][-1]
    assert (last.time_s, last.values) == (30 * 86_400 + 30.003, {"strain": -8_388_608 + 999})
    assert [(each.count, each.detail) for each in messages if isinstance(each, Fault)] == [(3, "two lines")]
    assert used[2] - used[1] < 600
