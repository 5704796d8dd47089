"""MicroPython runs this at power-up."""

import surefoot_device

surefoot_device.run()
