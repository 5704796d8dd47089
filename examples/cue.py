"""A buzzer on GP15 cues each step: it sounds from late in the swing until the heel strikes."""

from machine import Pin

from surefoot_device import Leg

leg, buzzer = Leg(), Pin(15, Pin.OUT)
leg.at(80, lambda event: buzzer.value(1))
leg.on("heel_strike", lambda event: buzzer.value(0))
leg.on("stop", lambda event: buzzer.value(0))  # if the heel strike never comes
leg.on("stride", lambda stride: print(stride.slope_deg))
leg.run()
