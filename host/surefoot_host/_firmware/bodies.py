"""Turns the body of a checked line into messages."""

import json
import struct
from binascii import a2b_base64

from surefoot import Event, Stride
from surefoot_device._link import stride_log, strides
from surefoot_host._firmware.messages import EventSeen, Fault, Message, Printed, Report, StrideSeen
from surefoot_host._firmware.records import readings, readings_v1
from surefoot_host._firmware.tracebacks import readable

MALFORMED = (ValueError, LookupError, struct.error, RecursionError, OverflowError)


def parse_body(version: int, time_us: int, kind: str, body: str) -> list[Message]:
    """Raises one of MALFORMED. A kind that a later firmware has added gives nothing."""
    time_s = time_us / 1e6
    if kind == "samples":
        return list((readings if version > 1 else readings_v1)(time_us, body))
    if kind == "stride":
        return [StrideSeen(time_s, _stride(body))]
    if kind == "strides":
        return _logged_strides(body)
    if kind == "event":
        name, ago_us = body.split(" ")
        return [EventSeen(time_s, Event(name, int(ago_us)))]
    if kind == "fault":
        name, count, detail = body.split(" ", 2)
        return [Fault(time_s, name, int(count), readable(detail))]
    if kind == "print":
        return [Printed(time_s, body)]
    if body.startswith("{"):
        return [Report(time_s, kind, json.loads(body))]
    return []


def _logged_strides(body: str) -> list[Message]:
    since_s, records, names = body.split(" ", 2)
    words = [None, *names.split(",")]
    seen: list[Message] = []
    for fields in struct.iter_unpack(stride_log.LAYOUT, a2b_base64(records, strict_mode=True)):
        known_ms, start_ago_ms, end_ago_ms, *counts, trusted, terrain, early, reason = fields
        stride = Stride(1000 * start_ago_ms, 1000 * end_ago_ms)
        for (name, per_unit), count in zip(stride_log.NUMBERS, counts, strict=True):
            setattr(stride, name, None if count == stride_log.UNKNOWN else count / per_unit)
        stride.slope_trusted, stride.reason = bool(trusted), words[reason] or ""
        stride.terrain, stride.terrain_early = words[terrain], words[early]
        seen.append(StrideSeen(int(since_s) + known_ms / 1000, stride))
    return seen


def _stride(body: str) -> Stride:
    pairs, _, reason = body.partition(" reason=")
    fields = dict(pair.split("=", 1) for pair in pairs.split(" "))
    start_ago_us, end_ago_us = fields["ago_us"].split(",")
    stride = Stride(int(start_ago_us), int(end_ago_us))
    stride.slope_trusted = fields["trusted"] == "1"
    stride.reason = reason
    for name, attribute in strides.STRIDE_NUMBERS + strides.STRIDE_DETAILS:
        setattr(stride, attribute, float(fields[name]) if name in fields else None)
    for name, attribute in strides.STRIDE_WORDS:
        setattr(stride, attribute, fields.get(name))
    stride.phase_shares = {
        name.removeprefix(strides.SHARE_PREFIX): float(value)
        for name, value in fields.items()
        if name.startswith(strides.SHARE_PREFIX)
    } or None
    return stride
