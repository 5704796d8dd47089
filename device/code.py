"""CircuitPython runs this at power-up."""

from surefoot_device import Leg

Leg().run()
