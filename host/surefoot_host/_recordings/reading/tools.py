"""What is known about each tool's files. An entry holds only what the reader could not guess."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate

from surefoot_host._recordings.reading.cells import split

Replacement = str | Callable[[re.Match[str]], str]


@dataclass(frozen=True)
class Tool:
    """All but the names, the units and the advice are regular expressions, for any letter case."""

    name: str
    mark: str = ""  # in the first lines of its files, and of no others
    edits: Mapping[str, Replacement] = field(default_factory=dict)  # replacements in the whole text
    header: str = ""  # how each table's header starts, between a row of devices and a row of units
    rename: Mapping[str, str] = field(default_factory=dict)  # replacements in a column's name
    time: str = ""  # its clocks, if their names are not the usual ones
    split_time: tuple[str, ...] = ()  # the whole seconds and the nanoseconds of a clock in two columns
    columns: tuple[str, ...] = ()  # the names for a file with no header
    ignore: str = ""  # columns that would mislead
    prefer: str = ""  # of several columns for one channel
    units: Mapping[str, str] = field(default_factory=dict)  # where a column states none: "g or m/s2"
    rate: str = ""  # above the header; its group is the rows a second
    rate_file: str = ""  # the file beside it that holds `rate`, by the word in its name
    to_hz: Callable[[float], float] = float
    advice: str = ""  # for a file that lacks its sensors or its time
    # An export of several files, by the word in which their names differ. The first choice found is read.
    gyro_files: tuple[str, ...] = ()
    acc_files: tuple[str, ...] = ()  # "A & B" adds two files up. None: the gyro's file holds both sensors.


SENSOR_LOGGER = Tool(
    "Sensor Logger",
    mark="seconds_elapsed",
    prefer="seconds_elapsed",
    gyro_files=("Gyroscope", "GyroscopeUncalibrated"),
    acc_files=("Accelerometer & Gravity", "TotalAcceleration", "AccelerometerUncalibrated"),
)
_ADDED_BY_HAND = "^(?!SampleTimeFine)"  # a time that someone added to an Xsens file wins over its own
_SI = {"time": "s", "acc": "m/s2", "gyro": "rad/s"}


def _apdm_header(lines: re.Match[str]) -> str:
    """One header from three rows: sensors' numbers and names, kinds, and axes. A title spans columns."""
    delimiter = max(",;\t", key=lines[2].count)
    devices, kinds, axes = (split(lines[at], delimiter) for at in (1, 2, 4))
    if not kinds[0]:  # the columns were reversed
        devices, kinds = devices[::-1], kinds[::-1]
    names = [name if number else "" for number, name in zip(devices, [*devices[3:], "", "", ""], strict=True)]
    spans: list[Iterable[str]] = [
        accumulate(row + [""] * len(axes), lambda left, cell: cell or left) for row in (names, kinds)
    ]
    titles = [
        kind if kind == "Time" else f"{name} {kind}" for name, kind, _ in zip(*spans, axes, strict=False)
    ]
    if "Time" in titles and axes[at := titles.index("Time")] and not axes[-1 - at]:  # or the axes alone
        titles.reverse()
    header = delimiter.join(f'"{title} {axis}"' for title, axis in zip(titles, axes, strict=True))
    return "\n" * (lines[0].count("\n") - 1) + header + "\n"  # the rows keep their lines' numbers


# A file is taken for the first tool whose mark it has. The last entry's file names serve every tool.
TOOLS = (
    Tool(
        "Xsens MT Manager",
        mark=r"^\W{0,9}// *(Start Time|General information)|^PacketCounter\t.*\bAcc_X\t",
        time="SampleTimeFine",
        prefer=_ADDED_BY_HAND,
        units=_SI | {"time": "s/10000"},
        advice="Export Acc and Gyr. Newer versions leave the rate out of the file.",
    ),
    Tool(
        "Movella DOT",
        mark="SampleTimeFine",
        time="SampleTimeFine",
        prefer=_ADDED_BY_HAND,
        units={"time": "s/10000 or us", "acc": "m/s2", "gyro": "deg/s"},
        advice="Record in a mode that gives Acc and Gyr; FreeAcc has no gravity.",
    ),
    Tool(
        "MetaWear",
        mark=r"epoch? \(ms\).*x-axis",
        time="^epoc",
        prefer="^epoc",  # "elapsed" starts from zero in each file
        gyro_files=(r"Gyroscope(_[\d.]+Hz)?",),
        acc_files=(r"Accelerometer(_[\d.]+Hz)?",),
    ),
    Tool(
        "Shimmer",
        mark=r"Timestamp\w*_CAL\b|(Low Noise|Wide Range) Accelerometer",
        rename={r"_CAL$|_(LN|WR)(?=_)|Low Noise |Wide Range ": ""},
        time=r"(System_)?Timestamp\w*",
        ignore=r"(_|\b)(UNCAL|RAW)\b",
        prefer=r"_WR_|Wide Range|Timestamp(Sync)?_Unix",  # the low-noise accelerometer ends at 2 g
    ),
    Tool(
        "x-io x-IMU",
        mark=r"^\W{0,9}Packet number\W+Gyroscope X",
        ignore="Packet number",  # it counts every kind of packet
        rate=r"\b(\d\d?)\W+NaN\W+InertialAndMag\w*Rate",
        rate_file="Registers",
        to_hz=lambda setting: 2 ** (setting - 1),
        advice="Its rate is in the Registers file, which should lie beside it.",
        gyro_files=("CalInertialAndMag",),
    ),
    Tool(
        "x-io NGIMU and x-IMU3",
        mark=r"^\W{0,9}Time(stamp)? \(u?s\)\W+Gyroscope X \(deg/s\).*Accelerometer X",
        gyro_files=("Inertial", "sensors"),
    ),
    Tool(
        "Vicon Nexus",
        mark=r"^\W?Frame\W+Sub Frame",
        header=r"\W?Frame\W+Sub Frame",
        rate=r"^\W?(\d+(?:\.\d+)?)(?![\w.]).*\n.*\n\W?Frame\W+Sub Frame",
    ),
    Tool(
        "OpenSim vectors",
        mark="^DataType=Vec3",
        edits={r"(?<=\t)([^\t\n,]+)(?=\t|$)": r"\1 x\t\1 y\t\1 z", ",": r"\t"},
        units=_SI,
        gyro_files=("angular_?Velocit(y|ies)",),
        acc_files=("linear_?Accelerations?",),
    ),
    Tool("OpenSim", mark="^endheader", units=_SI),
    Tool(
        "APDM",
        mark=r"Format=\d.*\n.*Accelerometer",
        edits={r"^(.*Format=\d.*)\n(.*)\n((?:.*\n){0,5}?)(.*(?:\b[XYZ]\b[^\w\n]*){6}.*)": _apdm_header},
        header=".*Accelerometer X",
        ignore="Orientation",
        units=_SI | {"time": "us"},
    ),
    Tool(
        "Delsys Trigno Discover",
        mark=r"^\W{0,9}Application:\W+Trigno",
        edits={r"^(.*)\n\W?sensor mode.*": r"\n\1", r"^[ ,;\t]*[\d.,E-]+ s\b.*": "", r"(?<=[,;]) +": ""},
        header=r"(?=.*\((mV|G|deg/s)\))",
        time=r"^.*Time Series",
    ),
    Tool(
        "Delsys EMGworks",
        mark=r"^\W{0,9}X ?\[s\]\W*[,;\t]|[,;\t]\W{0,2}X ?\[s\]\W*$",
        edits={
            r'"([-+.\de]*)"|(?<=[,;\t]) +': r"\1",  # quotes and spaces around numbers
            # Pairs of zeros pad the slower channels. Those of the first row are readings.
            r"(\[s\].*\n(?=\d).*)|(?<![^,;\t\n])(0(?:\.0+(?:e\+0+)?)?)([,;\t])\2(?=\3|$)": r"\1\3",
        },
        rename={r"\b(ACC|GYRO) ?\d*\.([XYZ])( \d+)?( \(IM\))?": r"\1 \2"},
        time=r"^X ?\[s\]",
        units={"time": "s", "acc": "g", "gyro": "deg/s"},
    ),
    Tool(
        "ROS",  # in sensor_msgs/Imu, the "linear" acceleration includes gravity
        mark=r"^(?=.*angular.velocity[./_]x).*linear.acceleration[./_]x",
        rename={r"^field\.|linear.(?=acceleration)": ""},
        time=r"(field\.)?header.stamp$|^__time",
        split_time=(r"(^|[./_])secs?$", r"(^|[./_])n(ano)?secs?$"),
        prefer="stamp",  # the sensor's time, and not that of the message's arrival
        units=_SI | {"time": "s or ns"},
    ),
    Tool(
        "ROS 2",  # `ros2 topic echo --csv` writes no header
        mark=r'\A"?\d+"?([,;\t]) ?"?\d{1,9}"?\1(?![ "]*[-+.\d])[^,;\t\n]*(\1[^,;\t\n]+){37}\1?$',
        columns=("sec", "nanosec", *[""] * 14, "gx", "gy", "gz", *[""] * 9, "ax", "ay", "az", *[""] * 9),
        split_time=("^sec", "^nanosec"),
        units=_SI,
    ),
    Tool(
        "LabVIEW",
        mark=r"^\W{0,9}LabVIEW Measurement",
        edits={r"^(?!X_Value|Delta_X)[A-Z*].*": "", "^Delta_X": "# Delta_X"},  # settings recur among the rows
        time="^X_Value",
        units={"time": "s"},
        rate=r"Delta_X\W(\d+(?:[.,]\d+)?(?:E[-+]?\d+)?)",
        to_hz=lambda period_s: period_s and 1 / period_s,
    ),
    Tool(
        "OpenExo",
        mark=r"^\W{0,9}epoch\W+mark\b",
        rename={r"(.*) \(L\)$": r"left \1", r"(.*) \(R\)$": r"right \1"},
        units={"time": "s"},
    ),
    Tool("OpenLog Artemis", mark=r"\b(rtcDate|imu_degC)\b", units={"acc": "mg", "gyro": "deg/s"}),
    SENSOR_LOGGER,
    Tool("phyphox", mark=r'\A"[Tt](ime)?( \(s\))?".*"\n-?\d[.,]\d{9}E', units=_SI),
    Tool(
        "any logger",
        gyro_files=("Gyroscope( rotation rate)?", "Gyro?"),
        acc_files=("Accelerometer", "Acceleration( with g)?", "Acc(el)?"),
    ),
)
ANY_TOOL = TOOLS[-1]
FLAGS = re.MULTILINE | re.IGNORECASE
_MARK_CHARS = 20_000


def tool_of(text: str) -> Tool:
    return next(tool for tool in TOOLS if re.search(tool.mark, text[:_MARK_CHARS], FLAGS))


def replaced(text: str, replacements: Mapping[str, Replacement]) -> str:
    for pattern, replacement in replacements.items():
        text = re.sub(pattern, replacement, text, flags=FLAGS)
    return text


def fits(pattern: str, name: str) -> bool:
    """An empty pattern fits nothing."""
    return bool(pattern and re.search(pattern, name, FLAGS))
