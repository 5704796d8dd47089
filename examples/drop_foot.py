"""An actuator on GP14 lifts a dropped foot for the swing, and holds it through the landing.

If it let go at the heel strike, the foot would slap the ground. So it eases off as the weight comes on.
"""

import time

from machine import PWM, Pin

from surefoot_device import Leg

HOLD_MS, EASE_MS = 100, 150  # after the heel strike

leg, lift = Leg(), PWM(Pin(14), freq=1000, duty_u16=0)
landed_ms = None


def raise_foot(event):
    global landed_ms
    landed_ms = None
    lift.duty_u16(65535)


def land(event):
    global landed_ms
    if lift.duty_u16() and landed_ms is None:
        landed_ms = time.ticks_ms()


leg.on("toe_off", raise_foot)  # events come from the first stride on, and triggers only later
leg.on("heel_strike", land)
leg.on("stop", lambda event: lift.duty_u16(0) if event.name == "end" else land(event))

while True:
    leg.step()
    if landed_ms is not None:
        left_ms = HOLD_MS + EASE_MS - time.ticks_diff(time.ticks_ms(), landed_ms)
        lift.duty_u16(65535 * max(0, min(left_ms, EASE_MS)) // EASE_MS)
        if left_ms <= 0:
            landed_ms = None
