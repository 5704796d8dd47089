"""cue.py, with CircuitPython's pins."""

import board
import digitalio

from surefoot_device import Leg

leg, buzzer = Leg(), digitalio.DigitalInOut(board.GP15)
buzzer.switch_to_output()


def sound(event):
    buzzer.value = True


def hush(event):
    buzzer.value = False


leg.at(80, sound)
leg.on("heel_strike", hush)
leg.on("stop", hush)
leg.on("stride", lambda stride: print(stride.slope_deg))
leg.run()
