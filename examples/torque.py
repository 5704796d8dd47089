"""Sends an ankle motor its torque over a UART, 50 times a second: a push before toe-off, stronger uphill."""

import asyncio

from machine import UART, Pin

from surefoot_device import Leg

PROFILE = ((25, 0.0), (50, 1.0), (62, 0.0))  # gait_pct, and the share of the peak
LEVEL_NM, NM_PER_DEG, MOST_NM = 10.0, 0.5, 15.0

leg, motor = Leg(), UART(0, 115200, tx=Pin(0), rx=Pin(1))


def torque_nm(gait_pct, slope_deg):
    if gait_pct is None:  # the gait is in doubt
        return 0.0
    peak_nm = max(0.0, min(LEVEL_NM + NM_PER_DEG * (slope_deg or 0.0), MOST_NM))
    for (start, first), (end, last) in zip(PROFILE, PROFILE[1:]):
        if start <= gait_pct < end:
            return peak_nm * (first + (last - first) * (gait_pct - start) / (end - start))
    return 0.0


async def drive():
    while True:
        motor.write("T%.1f\n" % torque_nm(leg.gait_pct, leg.slope_deg))
        await asyncio.sleep_ms(20)


async def main():
    await asyncio.gather(leg.run_async(), drive())


leg.on("stop", lambda event: motor.write("T0.0\n"))
asyncio.run(main())
