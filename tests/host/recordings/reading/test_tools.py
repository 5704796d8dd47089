"""Each tool's files open as they are, give the walk's own values, and leave nothing to warn of."""

import shutil
import zipfile

import numpy as np
import pytest

from surefoot_host import SurefootError, SurefootWarning, read_recording, replay
from surefoot_host._recordings.reading import expand, read_recordings
from tool_files import (
    ACC,
    COUNT,
    GYRO,
    IN_G,
    IN_RADIANS,
    STRAIN,
    TIME_S,
    WALK,
    assert_is_the_walk,
    axes,
    rows,
    save,
)

pytestmark = pytest.mark.filterwarnings("error")

XSENS = axes("Acc_{X}", "Gyr_{X}")
XIO = axes("Gyroscope {X} (deg/s)", "Accelerometer {X} (g)")
EPOCH_MS = 1.7e12 + 1000 * TIME_S


def tabs(text):
    return text.replace(",", "\t")


def xsens_with_empty_columns(folder):
    above = ["// Start Time: Unknown", "// Update Rate: 100.0Hz", "// Filter Profile: human (46.1)"]
    table = rows((65_300 + COUNT) % 2**16, "", "", "", ACC, IN_RADIANS, delimiter="\t")
    return save(folder / "walk.txt", above, tabs(f"PacketCounter,SampleTimeFine,Year,Second,{XSENS}"), table)


def xsens_of_old(folder):
    table = rows(COUNT, ACC, IN_RADIANS, delimiter="\t", end="\t")
    return save(
        folder / "walk.txt", "// Start Time: 0", "// Sample rate: 100.0Hz", tabs(f"Counter,{XSENS},"), table
    )


def xsens_with_its_clock(folder):
    table = rows(COUNT, 5000 + 100 * COUNT, ACC, IN_RADIANS)
    return save(
        folder / "walk.csv", "// General information: ", f"PacketCounter,SampleTimeFine,{XSENS}", table
    )


def dot_app(folder):
    above = ["sep=,", "DeviceTag:,1", "OutputRate:,100Hz", "StartTime: ,2025-01-01_10:00:00_000 CET", ""]
    table = rows(COUNT, (10_000 * COUNT - 3e6) % 2**32, ACC, GYRO, "0")
    return save(folder / "walk.csv", above, f"PacketCounter,SampleTimeFine,{XSENS},Status", table)


def dot_in_tenths_of_milliseconds(folder):
    return save(folder / "walk.csv", f"SampleTimeFine,{XSENS}", rows(100 * COUNT, ACC, GYRO))


def metawear(folder, name="walk"):
    for sensor, unit, values, early in (
        ("Accelerometer_100.000Hz", "g", IN_G, 2),
        ("Gyroscope_200.000Hz", "deg/s", GYRO, 0),
        ("Magnetometer_25.000Hz", "T", GYRO, 0),
    ):
        epoch_ms = np.concatenate([EPOCH_MS[:early] - 10 * early, EPOCH_MS])
        table = rows(epoch_ms, (epoch_ms - epoch_ms[0]) / 1000, np.vstack([values[:early], values]))
        header = "epoc (ms),elapsed (s)," + axes(f"{{x}}-axis ({unit})")
        save(folder / f"{name}_MetaWear_2025-01-01T10.00.00.000_0A0A_{sensor}_1.4.4.csv", header, table)
    return folder


def shimmer(folder):
    names = axes("S_1_Accel_LN_{X}_CAL", "S_1_Accel_WR_{X}_CAL", "S_1_Gyro_{X}_CAL", "S_1_Gyro_{X}_UNCAL")
    units = ",".join(["ms", *["m/(s^2)"] * 6, *["deg/s"] * 3, *["no_units"] * 3, ""])
    table = rows(EPOCH_MS, ACC.clip(-19.6, 19.6), ACC, GYRO, GYRO * 65.5, delimiter="\t", end="\t")
    return save(folder / "walk.csv", '"sep=\t"', tabs(f"S_1_Timestamp_Unix_CAL,{names},"), tabs(units), table)


def shimmer_of_old(folder):
    names = "Timestamp," + axes("Low Noise Accelerometer {X}", "Gyroscope {X}")
    above = [",".join(["Shimmer1"] * 14), f"{names},{names}", ",".join(["RAW"] * 7 + ["CAL"] * 7)]
    units = ",".join([*["no units"] * 7, "mSecs", *["m/(sec^2)*"] * 3, *["deg/sec*"] * 3])
    return save(
        folder / "walk.csv", above, units, rows(328 * COUNT, ACC * 83, GYRO * 65, 10 * COUNT, ACC, GYRO)
    )


def x_imu3(folder):
    save(folder / "Battery.csv", "Timestamp (us),Percentage (%)", "1000000,90", "2000000,90")
    save(
        folder / "HighGAccelerometer.csv", "Timestamp (us)," + axes("High-g Accelerometer {X} (g)"), "0,0,0,1"
    )
    return save(folder / "Inertial.csv", f"Timestamp (us),{XIO}", rows(10_000 * COUNT, GYRO, IN_G)).parent


def ngimu(folder):
    save(folder / "NGIMU" / "quaternion.csv", "Time (s),W,X,Y,Z", "0,1,0,0,0")
    save(folder / "NGIMU" / "sensors.csv", f"Time (s),{XIO}", rows(TIME_S, GYRO, IN_G))
    return folder


def vicon_section(title, rate, devices, names, units, table):
    return [title, str(rate), f",,{devices}", f"Frame,Sub Frame,{names}", f",,{units}", *table, ""]


MARKERS = vicon_section("Trajectories", 50, "S:LKNE,,", "X,Y,Z", "mm,mm,mm", rows(COUNT + 1, "0", 99 * ACC))
PLATE = vicon_section(
    "Devices", 100, "Plate - Force,,", "Fx,Fy,Fz", "N,N,N", rows(COUNT // 2 + 1, COUNT % 2, "0", "0", STRAIN)
)


def vicon_imu_after_a_plate(folder):
    devices = "TS-01 - accel,,,TS-01 - gyro,,,TS-01 - mag,,,TS-01 - HighG,,"
    units = ",".join(unit for unit in ("mm/s²", "deg/s", "T", "mm/s²") for _ in "xyz")
    table = rows(COUNT // 2 + 1, COUNT % 2, 1000 * ACC, GYRO, ACC, ACC)
    imu = vicon_section("Devices", 100, devices, axes(*["{x}"] * 4), units, table)
    return save(folder / "walk.csv", [line.replace("100", "1000") for line in PLATE], imu, MARKERS)


def opensim(folder):
    for name, values in (("linearAccelerations", ACC), ("angularVelocity", IN_RADIANS)):
        above = ["DataRate=100.000000", "DataType=Vec3", "version=3", "endheader"]
        table = map("\t".join, zip(rows(TIME_S), rows(values / 2), rows(values), strict=True))
        save(folder / f"walk_{name}.sto", above, "time\tfemur_r_imu\ttibia_r_imu", table)
    return folder / "walk_linearAccelerations.sto"


def phyphox_without_units(folder):
    for name, values in (("Acceleration", ACC), ("Gyroscope", IN_RADIANS)):
        table = [",".join(f"{value:.9E}" for value in row) for row in np.column_stack([TIME_S, values])]
        save(folder / f"{name}.csv", '"time",' + axes(f'"{name} {{x}}"'), table)
    return folder


def iphone_without_gravity(folder):
    save(folder / "Metadata.csv", "version,platform,standardisation", "3,ios,false")
    for name, values in (
        ("Accelerometer", ACC * 0),
        ("AccelerometerUncalibrated", -IN_G),
        ("Gyroscope", IN_RADIANS),
    ):
        save(
            folder / f"{name}.csv",
            "time,seconds_elapsed,z,y,x",
            rows(1e6 * EPOCH_MS, TIME_S, values[:, ::-1]),
        )
    return folder


def android_with_only_the_total(folder):
    save(folder / "Metadata.csv", "version,platform", "3,android")
    (folder / "Accelerometer.csv").touch(), (folder / "Gravity.csv").touch()
    for name, values in (("TotalAcceleration", ACC), ("Gyroscope", IN_RADIANS)):
        save(folder / f"{name}.csv", "time,seconds_elapsed,x,y,z", rows(1e6 * EPOCH_MS, TIME_S, values))
    return folder


def a_loggers_own_pair(folder):
    save(folder / "walk_acc.csv", "time_s," + axes("{x} (g)"), rows(TIME_S, IN_G))
    return save(folder / "walk_gyro.csv", "time_s," + axes("{x} (dps)"), rows(TIME_S, GYRO)).parent


def stamps_with_a_zones_name(folder):
    stamps = [f"2025-01-01 10:00:{time_s:06.3f}+0100 [Europe/London]" for time_s in TIME_S]
    table = map(",".join, zip(stamps, rows(IN_G, GYRO), strict=True))
    return save(folder / "walk.csv", "time," + axes("a{x} (g)", "g{x} (dps)"), table)


def units_above_the_header(folder):
    above = ["# Range: 4 g", "# Time in ms", "# Acceleration unit: mg", "# Gyro units, mdps"]
    return save(
        folder / "walk.csv", above, "t," + axes("a{x}", "g{x}"), rows(10 * COUNT, 1000 * IN_G, 1000 * GYRO)
    )


def apdm(folder):
    devices = "Format=7" + "".join(
        f",{number},,,{name}" + "," * 10 for number, name in enumerate(["Lumbar", "Left Ankle"])
    )
    kinds = "Time" + ",Accelerometer,,,Gyroscope,,,Magnetometer,,,Barometer,Orientation,,," * 2
    rest = np.column_stack([ACC, TIME_S * 0, np.cos(TIME_S), ACC])
    table = rows(1e12 + 10_000 * COUNT, ACC / 2, IN_RADIANS / 9, rest, ACC, IN_RADIANS, rest)
    return save(folder / "walk.csv", devices, kinds, ",X,Y,Z,X,Y,Z,X,Y,Z,,S,X,Y,Z" * 2, table)


def witmotion(folder):
    stamps = [f"2025-1-2 9:5:{ms // 1000}.{ms % 1000}" for ms in 10 * COUNT + 7]
    table = map("\t".join, zip(stamps, rows("WT901(0A)", IN_G, GYRO, delimiter="\t"), strict=True))
    return save(folder / "walk.txt", tabs("time,DeviceName," + axes("Acc{X}(g)", "As{X}(°/s)")), table)


def ros(folder):
    names = axes("field.orientation.{x}", "field.angular_velocity.{x}", "field.linear_acceleration.{x}")
    table = rows(1e7 * COUNT + 3e6 * (COUNT % 3), COUNT, 1e7 * COUNT, "imu", ACC * 0, IN_RADIANS, ACC)
    return save(
        folder / "walk.csv", f"%time,field.header.seq,field.header.stamp,field.header.frame_id,{names}", table
    )


def ros_by_bagpy(folder):
    names = axes("angular_velocity.{x}", "linear_acceleration.{x}")
    table = rows(1.7e9 + TIME_S, TIME_S // 1, IN_RADIANS, ACC)
    return save(folder / "walk.csv", f"Time,header.stamp.secs,{names}", table)


def ros_2(folder):
    names = axes("angular_velocity.{x}", "linear_acceleration.{x}")
    table = rows(1.7e9 + COUNT // 100, 1e7 * (COUNT % 100), "imu", IN_RADIANS, ACC)
    return save(folder / "walk.csv", f"header.stamp.sec,header.stamp.nanosec,header.frame_id,{names}", table)


def ros_2_echoed(folder):
    zeros = np.zeros((len(COUNT), 13))
    stamps = 1.7e9 + COUNT // 100, 1e7 * (COUNT % 100)
    return save(folder / "walk.csv", rows(*stamps, "imu", zeros, IN_RADIANS, zeros[:, 4:], ACC, zeros[:, 4:]))


def delsys_rows(timed, padding):
    """A muscle's column is twice as long as the IMU's, which end half way down."""
    imu = [np.column_stack([TIME_S, one] if timed else [one]) for one in np.hstack([IN_G, GYRO]).T]
    ends = [*rows(*imu), *[",".join([padding] * (12 if timed else 6))] * len(TIME_S)]
    return [f"{at / 200}," * timed + f"0.0{at % 7},{end}" for at, end in enumerate(ends)]


def trigno_discover(folder, timed=False):
    names = ["EMG 1 (mV)", *axes("ACC {X} (G)", "GYRO {X} (deg/s)").split(",")]
    header = ", ".join(f"{name.split(' (')[0]} Time Series (s), " * timed + name for name in names)
    above = [
        "Application:, Trigno Discover (2.0.1)",
        "Collection Length (seconds):, 8",
        "Tibia (10001)",
        "sensor mode: 65",
    ]
    below = [
        ", ".join(", " * timed + cell for cell in row)
        for row in (["200 Hz"] + ["100 Hz"] * 6, ["0.005 s"] + ["0.01 s"] * 6)
    ]
    return save(folder / "walk.csv", above, header, below, delsys_rows(timed, " "))


def trigno_discover_with_times(folder):
    return trigno_discover(folder, timed=True)


def emgworks(folder):
    names = ["EMG 3 [V]", *axes("ACC.{X} 3 [g]", "GYRO.{X} 3 [°/s]").split(",")]
    header = ",".join(f"X [s],Avanti sensor 3: {name}" for name in names)
    return save(folder / "walk.csv", header, delsys_rows(True, ""))


def emgworks_file_utility(folder):
    names = ["EMG 1", *axes("Acc 1.{X}", "Gyro 1.{X}").split(",")]
    above = [
        f"Label: R TIBIALIS: {name} Sampling frequency: 1.0e+002 Number of points: 800" for name in names
    ]
    header = ",".join(f'X[s],"R TIBIALIS: {name}"' for name in names)
    return save(folder / "walk.csv", above, header, delsys_rows(True, "0.000000e+000"))


def openlog(folder):
    stamps = [f"01/02/2025,10:00:{time_s:05.2f}" for time_s in TIME_S]
    table = map(",".join, zip(stamps, rows(1000 * IN_G, GYRO, "100.0", end=","), strict=True))
    return save(folder / "dataLog00001.TXT", f"rtcDate,rtcTime,{axes('a{X}', 'g{X}')},output_Hz,", table)


EXPORTS = [
    metawear,
    x_imu3,
    ngimu,
    phyphox_without_units,
    iphone_without_gravity,
    android_with_only_the_total,
]


@pytest.mark.parametrize(
    "tool",
    [
        *(
            xsens_with_empty_columns,
            xsens_of_old,
            xsens_with_its_clock,
            dot_app,
            dot_in_tenths_of_milliseconds,
        ),
        *(shimmer, shimmer_of_old, vicon_imu_after_a_plate, opensim, *EXPORTS),
        *(apdm, witmotion, ros, ros_by_bagpy, ros_2, ros_2_echoed, openlog),
        *(trigno_discover, trigno_discover_with_times, emgworks, emgworks_file_utility),
        *(a_loggers_own_pair, stamps_with_a_zones_name, units_above_the_header),
    ],
)
def test_a_tools_files_open_as_they_are(tmp_path, tool):
    recording = read_recording(tool(tmp_path))
    assert len(recording.time_s) >= len(TIME_S) - 2
    assert_is_the_walk(recording, slice(len(recording.time_s)))


@pytest.mark.parametrize("tool", EXPORTS)
@pytest.mark.parametrize("inside", ["", "walk"])
def test_an_export_opens_without_unpacking(tmp_path, tool, inside):
    tool(tmp_path / "files" / inside)
    shutil.make_archive(tmp_path / "anna" / "up", "zip", tmp_path / "files")
    (recording,) = read_recordings(tmp_path / "anna")
    assert_is_the_walk(recording)
    assert recording.person == str(tmp_path / "anna")


def test_a_zip_file_beside_its_unpacked_folder_is_not_read_again(tmp_path):
    shutil.make_archive(tmp_path / "walk", "zip", x_imu3(tmp_path / "walk"))
    assert len(expand(tmp_path)) == 1


def test_a_zip_file_of_several_walks_is_a_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "dots.zip", "w") as archive:
        for name in ("shank.csv", "thigh.csv", "__MACOSX/._shank.csv"):
            archive.write(dot_app(tmp_path), name)
    assert len(expand(tmp_path / "dots.zip")) == 2
    assert_is_the_walk(read_recording(tmp_path / "dots.zip" / "shank.csv"))
    with pytest.raises(SurefootError, match=r"foot\.csv: it cannot be read: it is missing"):
        read_recording(tmp_path / "dots.zip" / "foot.csv")


def test_each_pair_in_a_folder_is_one_recording_and_either_file_names_it(tmp_path):
    metawear(tmp_path, "left"), metawear(tmp_path, "right")
    assert len(expand(tmp_path)) == len(expand([tmp_path / "*Acc*", tmp_path / "*Gyro*"])) == 2
    assert_is_the_walk(read_recording(tmp_path / "left*Accelerometer*"))


def test_whole_walks_with_a_sensor_in_their_names_are_not_paired(tmp_path):
    for name in ("walk_acc.csv", "walk_gyro.csv"):
        save(tmp_path / name, f"Time (s),{XIO}", rows(TIME_S, GYRO, IN_G))
    assert len(expand(tmp_path)) == 2


def test_the_x_imu_takes_its_rate_from_its_registers_and_not_from_its_packets(tmp_path):
    registers = ["Packet number,Address,Value,Fixed-point value,Name", "1,7,0,0,AccelerometerX"]
    save(tmp_path / "00001_Registers.csv", registers, "2,69,8,NaN,InertialAndMagneticDataRate")
    save(tmp_path / "00001_CalInertialAndMag.csv", f"Packet number,{XIO}", rows(COUNT * 3 // 2, GYRO, IN_G))
    assert read_recording(tmp_path).time_s == pytest.approx(COUNT / 128)


def test_a_shimmers_bridge_needs_only_its_column(tmp_path):
    header = ["S_1_Timestamp_Unix_CAL,S_1_Bridge_Amp_High_CAL,S_1_GSR_Range_CAL", "ms,mV,no_units"]
    path = save(tmp_path / "walk.csv", header, rows(EPOCH_MS, STRAIN, "1"))
    recording = read_recording(path, columns={"strain": "S_1_Bridge_Amp_High_CAL"})
    assert np.diff(recording.time_s) == pytest.approx(0.01, abs=1e-5)


@pytest.mark.parametrize("clock", ["", "0", "NaN"])
def test_an_xsens_file_without_clock_or_rate_asks_for_the_rate(tmp_path, clock):
    table = rows(COUNT, clock, ACC, IN_RADIANS, delimiter="\t")
    path = save(tmp_path / "walk.txt", tabs(f"PacketCounter,SampleTimeFine,{XSENS}"), table)
    with pytest.raises(SurefootError, match=r"leave the rate out.*--rate HZ"):
        read_recording(path)
    assert_is_the_walk(read_recording(path, rate_hz=100))


def test_a_vicon_plate_ends_where_the_markers_begin(tmp_path):
    recording = read_recording(save(tmp_path / "walk.csv", PLATE, MARKERS), columns={"strain": "Fz"})
    assert recording.time_s == pytest.approx(TIME_S) and recording.columns["strain"] == pytest.approx(STRAIN)
    with pytest.raises(SurefootError, match='"Plate - Force Fz"'):
        read_recording(tmp_path / "walk.csv")


def test_an_opensim_table_needs_only_its_column(tmp_path):
    above = ["walk_grf.mot", "version=1", "nRows=800", "nColumns=3", "inDegrees=yes", "endheader"]
    table = rows(TIME_S, "0", STRAIN, delimiter="\t")
    save(tmp_path / "walk_grf.mot", above, "time\tground_force_vx\tground_force_vy", table)
    recording = read_recording(tmp_path, columns={"strain": "ground_force_vy"})
    assert recording.time_s == pytest.approx(TIME_S) and recording.columns["strain"] == pytest.approx(STRAIN)


def test_a_column_that_is_named_follows_its_own_clock(tmp_path):
    path = save(tmp_path / "walk.csv", "X [s],EMG [V],X [s],Load [V]", rows(TIME_S / 9, "0", TIME_S, STRAIN))
    assert read_recording(path, columns={"strain": "Load"}).time_s == pytest.approx(TIME_S)


@pytest.mark.parametrize(
    "order",
    [
        range(28, -1, -1),
        [*range(1, 29), 0],
        [0, *range(15, 29), *range(1, 15)],
        [*range(15), 15, 17, 16, *range(18, 29)],
    ],
    ids=["reversed", "time last", "sensors swapped", "axes swapped"],
)
def test_apdms_columns_may_come_in_another_order(tmp_path, order):
    lines = [line.split(",") for line in apdm(tmp_path).read_text().splitlines()]
    assert_is_the_walk(
        read_recording(save(tmp_path / "walk.csv", [",".join(line[at] for at in order) for line in lines]))
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda cells: cells[::-1],
        lambda cells: [f'"{cell}"' for cell in cells],
        lambda cells: [f" {cell}" for cell in cells],
    ],
    ids=["reversed", "quoted", "spaced"],
)
def test_emgworks_padding_is_no_reading_however_it_was_saved(tmp_path, change):
    lines = emgworks_file_utility(tmp_path).read_text().replace('"', "").splitlines()[7:]
    assert_is_the_walk(
        read_recording(save(tmp_path / "walk.csv", [",".join(change(line.split(","))) for line in lines]))
    )


@pytest.mark.parametrize("layout", ["rates", "time series", "emgworks"])
def test_a_delsys_accelerometer_may_be_quicker_than_its_gyro(tmp_path, layout):
    fine_s, timed = np.arange(2 * len(TIME_S)) / 200, layout != "rates"
    acc = rows(*(one for axis in IN_G.T for one in (fine_s, np.interp(fine_s, TIME_S, axis))[not timed :]))
    gyro = rows(*(one for axis in GYRO.T for one in (TIME_S, axis)[not timed :]))
    table = map(",".join, zip(acc, gyro + [",".join([""] * (3 + 3 * timed))] * len(gyro), strict=True))
    names = axes("ACC {X} (G)", "GYRO {X} (deg/s)").split(",")
    above = [
        *("Application:, Trigno Discover (2.0.1)", "Tibia (10001)", "sensor mode: 65"),
        ", ".join(f"{name.split(' (')[0]} Time Series (s), " * timed + name for name in names),
        ", ".join(", " * timed + rate for rate in ["200 Hz"] * 3 + ["100 Hz"] * 3),
    ]
    if layout == "emgworks":
        above = axes("X [s],Avanti sensor 3: ACC.{X} 3 [g]", "X [s],Avanti sensor 3: GYRO.{X} 3 [°/s]")
    assert_is_the_walk(read_recording(save(tmp_path / "walk.csv", above, table)))


def test_a_blank_line_may_part_a_shimmers_header(tmp_path):
    path = shimmer_of_old(tmp_path)
    path.write_text(path.read_text().replace("\nRAW", "\n,,,\nRAW", 1))
    assert_is_the_walk(read_recording(path))


def test_points_mark_thousands_though_one_column_has_them_for_decimals(tmp_path):
    stamps = [f"{5000 + 100 * at:,}".replace(",", ".") for at in COUNT]
    values = [line.replace(".", ",").replace(",", ".", 1) for line in rows(ACC, IN_RADIANS, delimiter=";")]
    table = map(";".join, zip(stamps, values, strict=True))
    header = f"SampleTimeFine,{XSENS}".replace(",", ";")
    assert_is_the_walk(read_recording(save(tmp_path / "walk.csv", "// General information:", header, table)))


def test_a_named_sensor_is_also_picked_by_its_place(tmp_path):
    assert_is_the_walk(read_recording(apdm(tmp_path), sensor="2"))


@pytest.mark.parametrize("clock", ["", TIME_S])
def test_a_labview_file_is_read_through_all_its_segments(tmp_path, clock):
    end = "***End_of_Header***"
    segment = ["", "Channels,2,,", "Samples,400,400,", "Time,10:00:00,10:00:00,", "X_Dimension,Time,Time,"]
    segment += [
        "X0,0.0E+0,0.0E+0,",
        "Delta_X,1.000000E-2,1.000000E-2,",
        f"{end},,,",
        "X_Value,Load,Bending,Comment",
    ]
    table = rows(clock, "700", STRAIN)
    lines = [
        "LabVIEW Measurement,",
        "Multi_Headings,Yes",
        f"{end},",
        *segment,
        *table[:400],
        *segment,
        *table[400:],
    ]
    save(tmp_path / "walk.lvm", list(map(tabs, lines)))
    with pytest.warns(SurefootWarning, match="repeated headers"):
        recording = read_recording(tmp_path, columns={"strain": "Bending"})
    assert recording.time_s == pytest.approx(TIME_S) and recording.columns["strain"] == pytest.approx(STRAIN)


def test_openexos_foot_sensors_are_found_and_are_no_newtons(tmp_path):
    heel, toe = (WALK.columns[name] / 700 for name in ("heel_n", "toe_n"))
    header = "epoch,mark,Toe FSR (L),Heel FSR (L),Toe FSR (R),Heel FSR (R),Exoskeleton time (seconds)"
    path = save(tmp_path / "trial.csv", header, rows(1.7e9 + TIME_S, "0", heel, toe, toe, heel, TIME_S))
    assert read_recording(path, sensor="right").columns["heel_n"] == pytest.approx(heel)
    with pytest.warns(SurefootWarning) as caught:
        list(replay(path, sensor="right"))
    assert "cannot be newtons" in str(caught[0].message)
    assert not [one for one in caught if "walking?" in str(one.message)]


def test_a_tools_usual_unit_gives_way_to_the_values(tmp_path):
    path = save(tmp_path / "walk.csv", f"SampleTimeFine,{XSENS}", rows(10_000 * COUNT, IN_G, IN_RADIANS))
    with pytest.warns(SurefootWarning, match="(g|rad/s) was assumed"):
        assert_is_the_walk(read_recording(path))
