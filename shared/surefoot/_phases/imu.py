"""The five phases of Sigurthorsson (2009), found from the shape of the shank's sagittal rate.

The rate is the same all along the shank and ignores the accelerometer's offsets. In every stride it
sinks into a trough as the heel lifts, climbs through toe-off to the hump of the swing, and falls until
the ground stops it. Rates are whole deg/s here, because a board's integers make no garbage.
"""

from surefoot._phases.tracker import CLOCK_MASK, GAP_US, PhaseTracker

_STILL_DPS = 12
_STILL_US = 1_000_000  # this long without turning is standing
_LONGEST_STANCE_US = 2_500_000
_LONGEST_SWING_US = 1_500_000
_SHORTEST_STANCE_US = 250_000
_SWING_DPS = 45  # the slowest swing's peak
_BRISK_DPS = 80  # a slower swing has to show that the foot left the ground
_SWING_ARC = 8_000_000  # in millionths of a degree; by then the knee has stopped flexing
_JOLT_MPS2 = 1.5
_IMPACT_MPS2 = 8.0
_REBOUND_DPS = 6
_PUSH_OFF_DPS = 70


class ImuPhases(PhaseTracker):
    def __init__(self) -> None:
        super().__init__()
        self._step = self._begin
        self._dt_us = 0
        self._ax = self._ay = self._gx = 0.0
        self._push_off_dps = 0  # depth of the last toe-off's trough; 0 when there is no rhythm to go by
        self._strike_at_us = self._moved_at_us = self._lift_at_us = 0
        self._top_dps = self._low_dps = self._peak_dps = 0
        self._low_at_us = self._climb_at_us = self._peak_at_us = 0
        self._arc = 0
        self._low_ay = 0.0
        self._jolted = False
        self._side_dps = 0.0

    def update(
        self, dt_us: int, ax: float, ay: float, az: float, gx: float, gy: float, gz: float
    ) -> "str | None":
        """One reading in body axes, in m/s2 and deg/s. Returns the event that became known, if any."""
        self._now_us = (self._now_us + dt_us) & CLOCK_MASK
        if dt_us > GAP_US:
            self._step = self._begin
        self._dt_us = dt_us
        self._ax = ax
        self._ay = ay
        self._gx = gx
        return self._step(int(gz))

    def _begin(self, rate: int) -> "str | None":
        """The first reading, or the first after a gap: the leg may be anywhere in its stride."""
        self._abandon("standing" if -_STILL_DPS < rate < _STILL_DPS else "midstance")
        self._push_off_dps = 0
        self._strike_at_us = self._moved_at_us = self._now_us
        self._watch_stance(rate)
        if rate > _SWING_DPS:
            self._watch_swing(rate)
        return None

    def _watch_stance(self, rate: int) -> None:
        self._top_dps = self._low_dps = rate
        self._low_at_us = self._climb_at_us = self._now_us
        self._arc = 0
        self._step = self._stance

    def _watch_swing(self, rate: int) -> None:
        self._peak_dps = rate
        self._peak_at_us = self._lift_at_us = self._now_us
        self._jolted = False
        self._side_dps = 0.0
        self._step = self._rising

    def _loading(self, rate: int) -> "str | None":
        """The shank tips forward as the foot comes down flat, and slows once it has."""
        lasted_us = self._since(self._strike_at_us)
        if lasted_us < 100_000 or rate < self._low_dps:
            self._low_dps = rate
        if rate > self._low_dps + 15 or lasted_us > _SHORTEST_STANCE_US:
            self._enter("midstance")
            self._moved_at_us = self._now_us
            self._watch_stance(rate)
        return None

    def _stance(self, rate: int) -> "str | None":
        now_us = self._now_us
        low = self._low_dps
        if rate <= low or (rate < _STILL_DPS and (now_us - self._low_at_us) & CLOCK_MASK > 400_000):
            self._low_dps = low = rate
            self._low_at_us = now_us
        if 5 * rate <= 2 * low:
            self._climb_at_us = now_us
        if rate > 0:
            self._arc = min(self._arc + min(rate, 2000) * self._dt_us, _SWING_ARC)
            if rate > _SWING_DPS and self._swings_unannounced(rate):
                return self._lift(rate)
        else:
            self._arc = 0
        if self.phase == "standing":
            return None
        if self.phase == "preswing":
            if 5 * rate > 2 * low:
                if -low > _PUSH_OFF_DPS and -2 * low > self._push_off_dps > 0:
                    return self._lift(rate)
                if now_us == self._low_at_us:
                    self._enter("midstance")
                    self._top_dps = rate
        elif rate > self._top_dps:
            self._top_dps = rate
            if rate < 0:
                self._low_dps = rate
                self._low_at_us = now_us
        elif (
            rate < min(self._top_dps, 0) - 20 - self._push_off_dps // 6
            and self._since(self._strike_at_us) > _SHORTEST_STANCE_US
        ):
            self._enter("preswing")
        return self._stopped(rate)

    def _swings_unannounced(self, rate: int) -> bool:
        """A swing with no clear push-off before it: the first of a walk, or a weak one."""
        if self.phase == "standing":
            return rate > 70
        return self._since(self._strike_at_us) > 2 * _SHORTEST_STANCE_US and self._low_dps < -_STILL_DPS

    def _stopped(self, rate: int) -> "str | None":
        now_us = self._now_us
        if not -_STILL_DPS < rate < _STILL_DPS:
            self._moved_at_us = now_us
        still_us = (now_us - self._moved_at_us) & CLOCK_MASK
        if still_us > _STILL_US or (now_us - self._strike_at_us) & CLOCK_MASK > _LONGEST_STANCE_US:
            self._push_off_dps = 0
            return self._stand(still_us)
        return None

    def _lift(self, rate: int) -> str:
        ago_us = (self._since(self._low_at_us) + self._since(self._climb_at_us)) * 2 // 5
        self._push_off_dps = max(1, -self._low_dps)
        self._watch_swing(rate)
        return self._toe_off("initial_swing", min(ago_us, 400_000))

    def _rising(self, rate: int) -> "str | None":
        """From toe-off to the top of the hump, where it is settled whether this is a swing."""
        if rate > 0:
            self._arc = min(self._arc + min(rate, 2000) * self._dt_us, _SWING_ARC)
        if rate > self._peak_dps:
            self._peak_dps = rate
            self._peak_at_us = self._now_us
        peak = self._peak_dps
        lasted_us = self._since(self._lift_at_us)
        if peak > _SWING_DPS and self._arc == _SWING_ARC:
            if self.phase != "terminal_swing":
                self._enter("terminal_swing")
                self.airborne = True
            if 8 * rate < 7 * peak:
                self._step = self._falling
                self._low_dps = rate
                self._low_ay = self._ay
                self.event_ago_us = self._since(self._peak_at_us)
                return "midswing"
        if lasted_us > _LONGEST_SWING_US or (lasted_us > 250_000 and rate < _STILL_DPS):
            self._no_swing(rate)
        return None

    def _falling(self, rate: int) -> "str | None":
        ay = self._ay
        if 3 * rate > self._peak_dps or rate < self._low_dps:
            self._low_dps = rate
            self._low_at_us = self._now_us
        if 3 * rate > self._peak_dps or ay < self._low_ay:
            self._low_ay = ay
        low_ago_us = self._since(self._low_at_us)
        if (rate > self._low_dps + _REBOUND_DPS and self._low_dps < 0) or low_ago_us > 150_000:
            return self._land(low_ago_us)
        if ay - self._low_ay > _IMPACT_MPS2:
            return self._land(max(low_ago_us, 10_000))
        if self._since(self._lift_at_us) > _LONGEST_SWING_US:
            self._no_swing(rate)
        return None

    def _land(self, ago_us: int) -> str:
        self._step = self._loading
        self._strike_at_us = (self._now_us - ago_us) & CLOCK_MASK
        self._push_off_dps = self._push_off_dps or 1
        return self._heel_strike("loading_response", ago_us)

    def _no_swing(self, rate: int) -> None:
        self._abandon("midstance")
        self._push_off_dps = 0
        self._moved_at_us = self._now_us
        self._watch_stance(rate)
