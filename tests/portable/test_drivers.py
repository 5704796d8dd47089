"""The drivers against scripted pins and registers. The expected values are the datasheets'."""

from checks import assert_near, message_of
from surefoot._kernel.words import slots
from surefoot_device._drivers import CLIPPED, FAILED, SPOILT, ChipFault
from surefoot_device._drivers.adc import Adc
from surefoot_device._drivers.hx711 import Hx711
from surefoot_device._drivers.imu import Imu, decode


class ScriptedBoard:
    def __init__(self):
        self.levels = []
        self.pulses = 0
        self.masked = False

    def offer(self, word, trailer=1):
        self.levels = [0] + [word >> bit & 1 for bit in range(23, -1, -1)] + [trailer]
        self.pulses = 0

    def state_machine(self, program, data, clock):
        return None

    def ticks_us(self):
        return 0

    def input(self, pin):
        return lambda: self.levels[self.pulses]

    def output(self, pin):
        def write(level):
            assert self.masked, "an interrupt could stretch this pulse"
            self.pulses += level

        return write

    def mask_interrupts(self):
        self.masked = True

    def restore_interrupts(self, state):
        self.masked = False


class ScriptedBus:
    def __init__(self, address, contents, fifo=b""):
        self.fifo = fifo
        self.address = address
        self.registers = bytearray(128)
        for register, data in contents.items():
            self.registers[register : register + len(data)] = data

    def read_into(self, address, register, buffer):
        if address != self.address:
            raise OSError(5)
        if len(buffer) > 4:
            buffer[:], self.fifo = self.fifo[: len(buffer)], self.fifo[len(buffer) :]
        else:
            buffer[:] = self.registers[register : register + len(buffer)]

    def write(self, address, register, data):
        self.registers[register] = data[0]


def read_word(word, trailer=1, before=None):
    board = ScriptedBoard()
    driver = Hx711(board, 2, 3)
    if before is not None:
        board.offer(before)
        driver.waiting()
        driver.read()
    board.offer(word, trailer)
    assert driver.waiting() == 1
    state = driver.read()
    assert board.pulses == 25 and not board.masked
    if state == FAILED:
        return driver.fault
    return None if state == SPOILT else driver.counts[0], state == CLIPPED


def test_hx711_words_are_twos_complement():
    for word, counts in ((0, 0), (0x012345, 74565), (0xFFFFFE, -2), (0xFEDCBA, -74566), (0x800001, -8388607)):
        assert read_word(word) == (counts, False)


def test_hx711_rails_are_flagged():
    assert read_word(0x800000) == (-8388608, True)
    assert read_word(0x7FFFFF, before=0x7FFFFF) == (8388607, True)


def test_hx711_low_line_is_not_a_reading_of_zero():
    assert read_word(0, 0) == "hx711-unplugged"


def test_hx711_tail_of_ones_is_withheld_unless_it_follows_on():
    assert read_word(0x03FFFF, before=0x012345)[0] is None
    assert read_word(0xFFFFFF, before=0x012345)[0] is None
    assert read_word(0xFFFFFF, before=0x000020)[0] == -1


def test_hx711_is_not_clocked_until_ready():
    board = ScriptedBoard()
    board.levels = [1]
    assert Hx711(board, 2, 3).waiting() == 0 and board.pulses == 0


def test_adc_averages_flags_its_rails_and_gives_the_value_at_the_samples_time():
    levels = [1000, 1016, 1032, 1048] + [1124] * 4 + [65535] * 4
    adc = Adc(lambda: levels.pop(0))
    for age_us, since_us, counts, state in (
        (0, 9000, 1024, 0),
        (2000, 8000, 1099, 0),
        (0, 9000, 65535, CLIPPED),
    ):
        adc.convert(age_us, since_us)
        assert (adc.read(), adc.counts[0]) == (state, counts)


def read_imu(bus):
    imu = Imu(bus, 8, 2000)
    list(imu.setup())
    assert imu.waiting() == 1 and imu.read() == 0
    return imu.chip, [count * imu.scales[axis // 3] for axis, count in enumerate(imu.counts)]


def assert_axes(axes, expected):
    for got, wanted in zip(axes, expected):
        assert_near(got, wanted, 0.002 * abs(wanted))


def test_invensense_frames_are_big_endian_and_some_hold_more():
    acc, gyro = b"\x10\x00\xf0\x00\x00\x00", b"\x00\x00\x00\xa4\xf9\x98"
    for identity, name, register, frame in (
        (b"\x68", "mpu6050", 0x72, acc + gyro),
        (b"\x19", "mpu6886", 0x72, acc + b"\x7f\xff" + gyro),
        (b"\x47", "icm42688", 0x2E, b"\x68" + acc + gyro + b"\x7f\x12\x34"),
    ):
        bus = ScriptedBus(0x69, {0x75: identity, register: bytes((0, len(frame)))}, frame)
        chip, axes = read_imu(bus)
        assert chip == name
        assert_axes(axes, (9.807, -9.807, 0, 0, 10, -100))


def test_lsm6ds_frames_are_little_endian_with_the_gyro_first_or_tagged():
    gyro, acc = b"\xe8\x03\x00\x00\x18\xfc", b"\x00\x00\x02\x10\x00\x00"
    for identity, words, fifo in (
        (b"\x6a", b"\x06", gyro + acc),
        (b"\x6c", b"\x02", b"\x0a" + gyro + b"\x13" + acc),
        (b"\x6c", b"\x02", b"\x13" + acc + b"\x0a" + gyro),
    ):
        bus = ScriptedBus(0x6A, {0x0F: identity, 0x3A: words}, fifo)
        assert_axes(read_imu(bus)[1], (0, 9.807, 0, 70, 0, -70))
        assert bus.registers[0x10:0x13] == b"\x4c\x4c\x44"


def test_unknown_and_absent_imus_are_told_apart():
    said = message_of(ChipFault, read_imu, ScriptedBus(0x68, {0x75: b"\x75"}))
    assert said == "imu-unknown at address 0x68 has WHO_AM_I 0x75"
    assert message_of(ChipFault, read_imu, ScriptedBus(0x3C, {})) == "imu-missing"


def test_a_frame_is_decoded_with_its_signs_and_flagged_if_it_is_railed_or_all_alike():
    places, counts = bytes((0, 2, 4, 6, 8, 10, 1, 3, 5, 7, 9, 11)), slots(6)
    assert (
        decode(bytearray(b"\x80\x00\x7f\xff\xff\xff\x00\x01\x01\x00\xfe\xff"), 0, places, counts) == CLIPPED
    )
    assert list(counts) == [-32768, 32767, -1, 1, 256, -257]
    assert decode(bytearray(b"\xff" * 12), 0, places, counts) == SPOILT
