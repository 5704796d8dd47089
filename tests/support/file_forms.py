"""One walk, saved as sketches, terminals, phone apps, lab systems and spreadsheets would save it.

Each form takes a `Walk` and gives the file's bytes, and the reading options that it needs.
"""

import datetime
import gzip
import io
import math
from dataclasses import dataclass

import numpy as np

FORMS = {}


@dataclass
class Walk:
    """Rows at an even rate with whole milliseconds, so that every form of time can hold them."""

    time_s: np.ndarray
    columns: dict

    @classmethod
    def of(cls, recording, names):
        return cls(recording.time_s.round(3), {name: recording.columns[name].round(4) for name in names})

    def lines(self, delimiter=",", time=("time_s", "{:.3f}".format), rename=str, scale=lambda name: 1):
        header = ([time[0]] if time else []) + [rename(name) for name in self.columns]
        cells = [[time[1](t) for t in self.time_s.tolist()]] if time else []
        cells += [
            [f"{v:.10g}" for v in (values * scale(name)).tolist()] for name, values in self.columns.items()
        ]
        return [delimiter.join(row) for row in [header, *zip(*cells, strict=True)]]

    @property
    def rate_hz(self):
        return 1 / (self.time_s[1] - self.time_s[0])


def form(function):
    FORMS[function.__name__] = function
    return function


def saved(lines, encoding="utf-8", ending="\n", **options):
    return (ending.join(lines) + ending).encode(encoding), options


def in_g_and_radians(name):
    return 1 / 9.80665 if name.startswith("acc") else math.pi / 180 if name.startswith("gyro") else 1


def spelled(acc, gyro):
    def rename(name):
        kind, _, rest = name.partition("_")
        return (
            {"acc": acc, "gyro": gyro}[kind].format(x=rest[0], X=rest[0].upper())
            if rest[1:2] == "_"
            else name
        )

    return rename


def stamp(start, pattern):
    return lambda t: pattern(start + datetime.timedelta(milliseconds=round(t * 1000)))


NEAR_MIDNIGHT = datetime.datetime(2025, 1, 31, 23, 59, 55)
WITH_SYMBOLS = spelled("Acc {X} (m/s²)", "Gyro {X} (°/s)")

FORMS.update(
    clean=lambda w: saved(w.lines()),
    utf8_mark=lambda w: saved(w.lines(rename=WITH_SYMBOLS), "utf-8-sig"),
    utf16=lambda w: saved(w.lines("\t", rename=WITH_SYMBOLS), "utf-16", "\r\n"),
    utf16_without_mark=lambda w: saved(w.lines(), "utf-16-be"),
    windows_1252=lambda w: saved(w.lines(rename=WITH_SYMBOLS), "cp1252", "\r\n"),
    old_mac=lambda w: saved(w.lines(rename=spelled("Acc {X} (m/s2)", "Gyro {X} (°/s)")), "mac_roman", "\r"),
    windows_1251=lambda w: saved(
        w.lines(time=("Время", "{:.3f}".format)), "cp1251", columns={"time": "время"}
    ),
    semicolons=lambda w: saved(w.lines(";")),
    tabs=lambda w: saved(w.lines("\t")),
    spaces=lambda w: saved(
        ["  " + line for line in w.lines("   ", rename=spelled("a{x} (m/s2)", "g{x} (dps)"))]
    ),
    comma_and_tab=lambda w: saved(w.lines(",\t")),
    decimal_commas=lambda w: saved([line.replace(".", ",") for line in w.lines(";")]),
    decimal_commas_and_spaces=lambda w: saved([line.replace(".", ",") for line in w.lines(" ")]),
    quoted_decimal_commas=lambda w: saved([f'"{line}"'.replace(".", ",") for line in w.lines('","')]),
    titles_and_comments=lambda w: saved(
        [
            "Gait lab, session 4",
            "Time,12:30:00",
            "Rate,100",
            "",
            *w.lines()[:50],
            "# turn, 3, 4",
            *w.lines()[50:],
        ]
    ),
    commented_header=lambda w: saved(["# " + w.lines(" ")[0], *w.lines(" ")[1:]]),
    blank_rows=lambda w: saved([line + "\n\n,," * (at % 90 == 0) for at, line in enumerate(w.lines())]),
    extra_columns=lambda w: saved(
        [f",{w.lines()[0]},notes,,"] + [f'{at},{line},"a, b",,' for at, line in enumerate(w.lines()[1:])]
    ),
    no_header=lambda w: saved(w.lines()[1:], columns={n: at for at, n in enumerate(["time", *w.columns], 1)}),
    gzip=lambda w: (gzip.compress(saved(w.lines())[0]), {}),
    upper_case=lambda w: saved([line.upper() for line in w.lines()]),
    short_names=lambda w: saved(w.lines(time=("t", "{:.3f}".format), rename=spelled("a{x}", "g{x}"))),
    camel_case=lambda w: saved(w.lines(rename=spelled("Acc{X}", "Gyro{X}"))),
    stated_g_and_radians=lambda w: saved(
        w.lines(rename=spelled("Accelerometer {X} [g]", "Gyro {X} (rad/s)"), scale=in_g_and_radians)
    ),
    unstated_g_and_radians=lambda w: saved(w.lines(rename=spelled("a{x}", "w{x}"), scale=in_g_and_radians)),
    milliseconds=lambda w: saved(w.lines(time=("millis", lambda t: f"{t * 1e3:.0f}"))),
    unstated_microseconds=lambda w: saved(w.lines(time=("Time", lambda t: f"{t * 1e6:.0f}"))),
    epoch_seconds=lambda w: saved(w.lines(time=("timestamp", lambda t: f"{1.7e9 + t:.3f}"))),
    epoch_nanoseconds=lambda w: saved(w.lines(time=("time", lambda t: str(17 * 10**17 + round(t * 1e9))))),
    clock_over_midnight=lambda w: saved(
        w.lines(time=("Time", stamp(NEAR_MIDNIGHT, "{:%H:%M:%S.%f}".format)))
    ),
    iso_dates=lambda w: saved(w.lines(time=("timestamp", stamp(NEAR_MIDNIGHT, "{:%FT%T.%f}+01:00".format)))),
    american_dates=lambda w: saved(
        w.lines(time=("Date/Time", stamp(NEAR_MIDNIGHT, "{:%m/%d/%Y %I:%M:%S.%f %p}".format)))
    ),
    wrapping_micros=lambda w: saved(w.lines(time=("micros", lambda t: str(round(t * 1e6 - 5e6) % 2**32)))),
    wrapping_ticks=lambda w: saved(w.lines(time=("ticks_ms", lambda t: str(round(t * 1e3 - 5e3) % 2**30)))),
    stamps_in_batches=lambda w: saved(
        w.lines(time=("time_s", lambda t: f"{round(t * w.rate_hz) // 5 * 5 / w.rate_hz:.3f}"))
    ),
    rows_logged_twice=lambda w: saved(
        [f"{line}\n{line}" if at % 7 == 3 else line for at, line in enumerate(w.lines())]
    ),
    no_time=lambda w: saved(w.lines(time=None), rate_hz=w.rate_hz),
    printed_tuples=lambda w: saved([f"({line})" for line in w.lines(", ")]),
    printed_bytes=lambda w: saved([repr(f"{line}\r\n".encode()) for line in w.lines()]),
    double_spaced=lambda w: saved(w.lines(), ending="\r\r\n"),
    rows_in_one_cell=lambda w: saved([f'"{line}"' for line in w.lines()]),
    rows_in_the_first_cell=lambda w: saved([f"{line};;" for line in w.lines()]),
    r_row_names=lambda w: saved([f'"{at}" {line}' if at else line for at, line in enumerate(w.lines(" "))]),
    time_given_twice=lambda w: saved([f"{line},{line.split(',')[0]}" for line in w.lines()]),
    unpadded_clock=lambda w: saved(w.lines(time=("Time", lambda t: f"9:{t // 60:.0f}:{t % 60:.3f}"))),
    serial_monitor=lambda w: saved(
        [f"14:02:11.{at % 1000:03} -> {line}" for at, line in enumerate(w.lines())]
    ),
)


@form
def units_row(walk):
    header, *rows = walk.lines(
        time=("Time", lambda t: f"{t * 1e3:.0f}"), rename=spelled("Acc{X}", "Gyr{X}"), scale=in_g_and_radians
    )
    units = {"acc": "g", "gyro": "rad/s", "slope": "deg", "strain": "counts"}
    return saved([header, ",".join(["ms"] + [units[name.split("_")[0]] for name in walk.columns]), *rows])


@form
def slope_in_percent(walk):
    percent = 100 * np.tan(np.radians(walk.columns["slope_deg"]))
    lines = Walk(walk.time_s, walk.columns | {"slope_deg": percent}).lines()
    return saved([lines[0].replace("slope_deg", "Grade (%)"), *lines[1:]])


@form
def serial_plotter(walk):
    header, *rows = (line.split(",") for line in walk.lines())
    return saved(["Ready."] + [" ".join(map("{}:{}".format, header, row)) for row in rows])


@form
def one_named_value_a_line(walk):
    header, *rows = (line.split(",") for line in walk.lines(time=("t", lambda t: f"{t * 1e3:.0f} ms")))
    return saved([f">{name}:{cell}" for row in rows for name, cell in zip(header, row, strict=True)])


@form
def terminal_capture(walk):
    header, *rows = walk.lines()
    banner = ["ets Jun  8 2016 00:22:57", "rst:0x1 (POWERON_RESET),boot:0x13", "load:0x3fff0030,len:1184"]
    rows[200] = f"\x1b[0;32mI (2031) wifi: connected, 3 tries\x1b[0m\r\n\x1b[K{rows[200]}"
    text = "\r\n".join([rows[0][5:], *banner, header, *rows, rows[-1][:9]])
    return b"\xfe\x00\x9c\x80" + text.encode(), {}


@form
def xlsx(walk):
    import openpyxl

    workbook = openpyxl.Workbook(write_only=True)
    workbook.create_sheet("About").append(["Walked on the treadmill"])
    sheet = workbook.create_sheet("Walk")
    header, *rows = (line.split(",") for line in walk.lines())
    for row in [["Session 4"], [], header, *([float(cell) for cell in row] for row in rows)]:
        sheet.append(row)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue(), {}
