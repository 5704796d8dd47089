"""Writing the commands to the joints. Safe means the brake fully on and the ankle held where it is."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Joints:
    """`open_outputs` fills in whichever the wiring has. Only a hook makes it allocate."""

    def __init__(self) -> None:
        self.ankle = 0  # in millionths of a degree, as the kernel has it
        self.brake = 1000  # in thousandths
        self.drives_ankle = False
        self.set_brake: Callable[[int], object] | None = None
        self.set_servo: Callable[[int], object] | None = None
        self.hook: Callable[[float, float], object] | None = None
        self.free_duty = self.full_duty = self.parked_duty = 0
        self.neutral_duty = self.duty_per_16_deg = 0
        self.min_mdeg, self.max_mdeg = -90_000, 90_000

    def write(self, ankle: int, brake: int) -> None:
        """A command that makes no sense leaves its joint safe."""
        if brake != self.brake:
            self.brake = brake = brake if 0 <= brake <= 1000 else 1000
            if self.set_brake is not None:
                self.set_brake(self.free_duty + brake * (self.full_duty - self.free_duty) // 1000)
        if ankle != self.ankle and -90_000_000 < ankle < 90_000_000:
            self.ankle = ankle
            if self.set_servo is not None:
                mdeg = max(self.min_mdeg, min(ankle // 1000, self.max_mdeg))
                self.set_servo(self.neutral_duty + (mdeg * self.duty_per_16_deg + 8000) // 16_000)
        if self.hook is not None:
            self.hook(self.ankle / 1e6, self.brake / 1000)

    def brake_fully(self, parking: bool = False) -> None:
        """The pin alone, which cannot fail."""
        self.brake = 1000
        if self.set_brake is not None:
            self.set_brake(self.parked_duty if parking else self.full_duty)

    def safe(self, parking: bool = False) -> None:
        """`parking` is for when the firmware stops."""
        self.brake_fully(parking)  # before the hook, which may be what failed
        if self.hook is not None:
            self.hook(self.ankle / 1e6, 1.0)
