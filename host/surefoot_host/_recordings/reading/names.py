"""Which channel a column's name means, and in what unit."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from surefoot._sample import CHANNELS
from surefoot_host._recordings.reading.cells import readings
from surefoot_host._recordings.recording import NUMERIC_LABELS

TIME = "time_s"
TERRAIN = "terrain"
COUNTER = "counter"  # of packets; no recording keeps it
DEVICE = "device"  # which sensor a row is from; likewise
NANOSECONDS = "nanoseconds"  # to add to a time in whole seconds; likewise
UNDERFOOT = ("heel_n", "toe_n")  # a fit finds their scale, so any unit will do
ALL_NAMES = (TIME, *CHANNELS, *NUMERIC_LABELS, TERRAIN)
ACC = tuple(name for name in CHANNELS if name.startswith("acc"))
GYRO = tuple(name for name in CHANNELS if name.startswith("gyro"))
IMU = ACC + GYRO
GRAVITY_MPS2 = 9.80665

Words = tuple[str, ...]


@dataclass(frozen=True)
class Unit:
    name: str
    factor: float  # to Surefoot's unit


@lru_cache(maxsize=4096)
def squashed(text: str) -> str:
    """Only the letters and digits, in lower case: `Gyro Z (°/s)` becomes `gyrozdegs`."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).casefold()
    for symbol, word in (("°", "deg"), ("%", "pct"), ("μ", "u")):
        text = text.replace(symbol, word)
    return "".join(filter(str.isalnum, text))


def _units(*units: tuple[str, float, str]) -> dict[str, Unit]:
    return {
        spelling: Unit(name, factor)
        for name, factor, spellings in units
        for spelling in (squashed(name), *spellings.split())
    }


_DEGREES = ("deg", 1.0, "degs degree degrees")
_RADIANS = ("rad", math.degrees(1), "radian radians")
PERCENT = Unit("%", math.nan)  # of grade, which is no multiple of degrees
# By the end of Surefoot's own name for the channel. The first of each is Surefoot's unit.
_UNITS = {
    "s": _units(
        ("s", 1.0, "sec secs second seconds"),
        ("ms", 1e-3, "msec msecs millis millisec millisecond milliseconds"),
        ("us", 1e-6, "usec usecs micros microsec microsecond microseconds"),
        ("ns", 1e-9, "nsec nanos nanosecond nanoseconds"),
        ("min", 60.0, "mins minute minutes"),
        ("h", 3600.0, "hour hours"),
        ("days", 86400.0, "day"),
    ),
    "mps2": _units(
        ("m/s2", 1.0, "mps2 mss msec2 mpss"),
        ("g", GRAVITY_MPS2, "gs"),
        ("mg", GRAVITY_MPS2 / 1000, "millig"),
        ("mm/s2", 0.001, ""),
        ("ft/s2", 0.3048, ""),
    ),
    "dps": _units(
        ("deg/s", 1.0, "dps degsec degs1 degps degrees degreess degreessec degreespersecond degpersec"),
        ("rad/s", math.degrees(1), "radps radsec rads1 radianss radianssec radianspersecond radpersec"),
        ("mdps", 0.001, "mdegs"),
    ),
    "n": _units(
        ("N", 1.0, "newton newtons"),
        ("kN", 1000.0, ""),
        ("kg", GRAVITY_MPS2, "kgf"),
        ("lbf", 4.448222, "lb lbs"),
    ),
    "nm": _units(("Nm", 1.0, ""), ("Nmm", 0.001, "")),
    "deg": _units(_DEGREES, _RADIANS),
    "slope_deg": _units(_DEGREES, _RADIANS) | dict.fromkeys(("pct", "percent", "pctgrade"), PERCENT),
    "mps": _units(("m/s", 1.0, "mps msec ms1"), ("km/h", 1 / 3.6, "kph kmph kmhr"), ("mph", 0.44704, "")),
}
_COUNTS = ("raw", "counts", "count", "lsb", "adc")
_UNSCALED = (*_COUNTS, "v", "mv", "mvv", "uv", "ue", "value", "reading")  # of a bridge or a load sensor

_SPELLINGS = {
    TIME: "time t timestamp timestamps ts elapsed elapsedtime timeelapsed datetime clock epoch epochtime "
    "unixtime unixtimestamp uptime ticks sampletime timeofday rtctime",
    "strain": "strain straingauge straingage hx711 bridge",
    "heel_n": "heel heelforce heelload heelfsr fsrheel",
    "toe_n": "toe toeforce toeload toefsr fsrtoe",
    "force_n": "force",
    "moment_nm": "moment",
    "front_n": "front frontforce frontload",
    "back_n": "back backforce backload",
    "knee_deg": "knee kneeangle kneeflexion",
    "slope_deg": "slope slopeangle groundslope grade gradient incline inclination",
    "speed_mps": "speed walkingspeed treadmillspeed beltspeed",
    "ref_angle_deg": "refangle referenceangle",
    "knee_torque_nm": "kneetorque",
    "wedge_deg": "wedge wedgeangle",
    TERRAIN: "terrain terraintype terrainlabel activity",
}
for _channels, _words in (
    (ACC, "a ac acc accl accel acceleration accelerometer totalacceleration gf"),
    (GYRO, "g w as gy gyr gyro gyros gyroscope angularvelocity angvel rotationrate omega"),
):
    for _channel, _axis in zip(_channels, "xyz", strict=True):
        _SPELLINGS[_channel] = " ".join(
            f"{word}{_axis}" + (f" {_axis}{word}" if len(word) > 2 else "") for word in _words.split()
        )
_CHANNEL_BY_STEM = {stem: channel for channel, stems in _SPELLINGS.items() for stem in stems.split()}
_TIME_BY_UNIT = re.compile("s|secs?|ms|millis|us|micros|(milli|micro)?seconds")
_COUNTER = re.compile(
    r"(packet|pkt|sample|frame|seq|sequence|)(counter|count|cnt|number|num|no|index|idx|id|)"
)
_FILLER = re.compile(r"^(?:imu|shank|shin|mpu6050|mpu)|axis|(?<=seconds)elapsed")
_BRACKETS = re.compile(r"(?<!/)[(\[{]([^()\[\]{}]*)[)\]}]\s*$")
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z\d])(?=[A-Z][a-z])")
_KIND = re.compile(
    r"\b(?:(acceleromet(?:er|re)|accelerations?|acce?l?)"
    r"|gyroscope|gyro?|ang(?:ular)? ?vel(?:ocity)?|rotation ?rate)(\d*)([xyz]?)(\d*)\b"
)
_SHORT_KIND = re.compile(r"\b(?:(a)|[gw])(\d*) ?([xyz])(\d*)\b")
_SIDES = dict.fromkeys(("left", "l", "lt"), "left") | dict.fromkeys(("right", "r", "rt"), "right")
_SIDE_JOINED = re.compile(r"\b(left|right|l|r)(?=shank|shin|tibia|calf|ankle|foot|leg)", re.IGNORECASE)
_NOT_A_READING = re.compile(
    r"\b(linear|lin|free|user|gravity|earth|global|world|high ?g|angular|angle|mag|inc"
    r"|bias|offset|mean|std|var|cov\w*)\b"
)


@dataclass(frozen=True)
class Meaning:
    channel: str
    unit: str = ""  # as the file spells it


def units_of(channel: str) -> dict[str, Unit]:
    """By their squashed spellings. Strain and terrain have none."""
    return _UNITS.get(channel) or _UNITS.get(channel.rpartition("_")[2], {})


def unit_choices(channel: str) -> str:
    return ", ".join(dict.fromkeys(unit.name for unit in units_of(channel).values()))


def find_unit(channel: str, text: str) -> Unit | None:
    """Also takes counts, as `g/4096` for 4096 counts to the g."""
    units = units_of(channel)
    whole = next((units[key] for key in map(squashed, readings(text)) if key in units), None)
    name, _, counts = text.rpartition("/")
    if whole or squashed(name) not in units or not re.fullmatch(r"\d{1,9}(\.\d{1,9})?", counts):
        return whole
    factor = units[squashed(name)].factor
    return Unit(text, factor / float(counts)) if float(counts) and factor > 0 else None


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    return any(find_unit(channel, text) for channel in ALL_NAMES) or squashed(text) in _COUNTS


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning | None:
    """Of a name that says no more than its channel and unit."""
    found = list(filter(None, map(_meaning, readings(name[:200]))))
    return max(found, key=lambda one: bool(find_unit(one.channel, one.unit)), default=None)


def _meaning(name: str) -> Meaning | None:
    bare, unit = without_unit(name)
    if bare != name and (found := _meaning(bare)):
        return Meaning(found.channel, unit or found.unit)
    key = _FILLER.sub("", squashed(name))
    if _TIME_BY_UNIT.fullmatch(key):
        return Meaning(TIME, key)
    for length in range(min(len(key), 24), 0, -1):
        channel, rest = _CHANNEL_BY_STEM.get(key[:length]), key[length:]
        if channel and not rest:
            return Meaning(channel)
        if channel and len(key) > 2 and _is_unit_of(channel, unit := rest.removeprefix("in")):
            return Meaning(channel, unit)
    return None


def _is_unit_of(channel: str, unit: str) -> bool:
    """`unit` is the end of a name, squashed."""
    raw = _UNSCALED if channel in ("strain", *UNDERFOOT) else _COUNTS if channel in IMU else ()
    return unit in units_of(channel) or unit in raw


def words(text: str) -> Words:
    """`RightShank_AccX` has right, shank, acc and x."""
    return tuple(re.findall(r"[^\W_]+", _WORD_START.sub(" ", readings(text[:200])[0]).casefold()))


@lru_cache(maxsize=4096)
def imu_column(name: str, kind: str = "") -> tuple[Meaning, Words] | None:
    """The channel, and the words left over, which name the sensor. `kind` is for a name without one."""
    name, unit = without_unit(name)
    text = " ".join(word for word in words(name) if word != "axis")
    pattern = _KIND if _KIND.search(text) else _SHORT_KIND
    if not (found := list(pattern.finditer(text))):
        return imu_column(f"{kind} {name} ({unit})") if kind else None
    rest = pattern.sub(r"\2 \3 \4", text).split()
    axes = {word for word in rest if word in ("x", "y", "z")}
    if len(axes) != 1 or _NOT_A_READING.search(_KIND.sub("", text)):
        return None
    axis = axes.pop()
    channel = (ACC if found[-1][1] else GYRO)["xyz".index(axis)]
    for at in range(rest.index(axis) + 1, len(rest)):  # a unit may follow, as in acc_x_m_s2
        if _is_unit_of(channel, "".join(rest[at:])):
            rest, unit = rest[:at], unit or "".join(rest[at:])
            break
    return Meaning(channel, unit), tuple(dict.fromkeys(word for word in rest if word != axis))


def side_of(text: str) -> tuple[str, Words]:
    """ "left" or "right", or "" unless it names just one; and its other words."""
    own = words(_SIDE_JOINED.sub(r"\1 ", text))
    sides = {_SIDES[word] for word in own if word in _SIDES}
    return sides.pop() if len(sides) == 1 else "", tuple(word for word in own if word not in _SIDES)


def channel_of(name: str) -> str:
    """Also of an IMU with a name of its own. Empty if the name means nothing."""
    found = meaning(name) or (imu_column(name) or [None])[0]
    return found.channel if found else ""


def is_time(name: str) -> bool:
    return channel_of(name) == TIME


def is_counter(name: str) -> bool:
    return squashed(name) not in ("", "id") and bool(_COUNTER.fullmatch(squashed(name)))


def without_unit(name: str) -> tuple[str, str]:
    """("Gyro Z", "rad/s") for `Gyro Z (rad/s)`."""
    brackets = _BRACKETS.search(name)
    return (name[: brackets.start()], brackets[1].strip()) if brackets else (name, "")


def unit_in_name(channel: str, name: str) -> str:
    """The unit that a column states, when the user has said that it holds `channel`."""
    found = meaning(name)
    if found and units_of(found.channel) is units_of(channel):
        return found.unit
    if unit := without_unit(name)[1]:
        return unit
    last_word = re.split(r"[ _]", name)[-1]
    return last_word if last_word != name and find_unit(channel, last_word) else ""


def spellings(name: str) -> set[str]:
    """What a user may type for a column: any letter case, and with or without its unit."""
    forms = [form for text in readings(name) for form in (text, without_unit(text)[0])]
    return set(filter(None, map(squashed, forms)))
