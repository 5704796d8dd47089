"""Reasons and faults in plain words. A name that is not here is shown as it is, without its punctuation."""

REASONS = {
    "too_short": "The stride was too short: a shuffle or a stumble",
    "too_long": "The stride was too long: a stop, or a missed step",
    "gap": "Readings were missing",
    "sensor_fault": "A sensor was faulty",
    "clipped": "A sensor reached the end of its range",
    "mounting": "The IMU has moved, or has only just been put on. It settles in a few strides",
    "uncalibrated": "The accelerometer reads gravity wrongly. Fit a short level walk to calibrate it",
    "no_stance": "The foot did not land and rest, as it does in walking",
    "running": "That was running",
    "cut_short": "The stride was cut short",
    "uncertain": "The stride was too rough to measure well",
    "model_disagrees": "The profile and the IMU's own measurement disagree. Fit again if it goes on",
    "zero_moved": "The strain gauge's zero has moved",
    "unlike_fit": "The stride was unlike those that the profile was fitted on",
    "out_of_range": "The slope is far past those that the profile was fitted on",
    "stairs": "Stairs have no slope",
    "sensors_disagree": "The sensors disagree",
    "missing_axes": "The profile needs all six channels of the IMU",
    "no_cycle": "The slope's sensor did not see this stride",
    "poor_fit": "The profile's fit was too poor to use",
    "not_fitted": "This sensor needs a fitted profile to give a slope",
}
# After any other reason, it is in doubt that there was a proper stride at all.
OF_THE_SLOPE_ALONE = {
    *("", "stairs", "not_fitted", "poor_fit", "unlike_fit", "out_of_range", "missing_axes"),
    *("uncalibrated", "uncertain", "model_disagrees"),
}

FAULTS = {
    "hx711-unplugged": "The load amplifier does not answer. Check its power and its two signal wires",
    "hx711-glitch": "The load amplifier fell silent for a moment. Press its wires home",
    "hx711-slow": "The load amplifier is too slow. Wire its RATE pin to VCC",
    "bridge-railed": "A load gauge is at the end of its range. Check its four wires",
    "i2c-error": "A chip did not answer. Check the I2C wires, and shorten them",
    "i2c-stuck": "A chip blocked the I2C wires, and had to be freed. Check them",
    "imu-overflow": "The board paused for so long that readings of the IMU were lost",
    "imu-missing": "The IMU does not answer. Check its wires",
    "imu-unknown": "The chip at the IMU's address is not one that Surefoot knows",
    "imu-reset": "The IMU lost power for a moment. Check its supply and the battery",
    "imu-clipping": "The IMU reached the end of its range. Tighten the strap, or widen the range",
    "imu-frozen": "The IMU repeats the same reading. Check its supply, and switch it off and on",
    "imu-axis-stuck": "One axis of the IMU is stuck. Switch it off and on, or try another",
    "imu-gyro-scale": "The gyro and the accelerometer disagree in scale. Check the gyro's range",
    "imu-gyro-offset": "The gyro has a large offset. Stand still for two seconds, so that it is measured",
    "imu-mounting": "The IMU has moved, or has only just been put on. Keep walking while it settles",
    "strain-frozen": "The strain gauge repeats the same reading. Check its amplifier",
    "nau7802-unknown": "The chip at the load amplifier's address is not an NAU7802",
    "nau7802-reset": "The load amplifier lost power for a moment. Check its supply and the battery",
    "nau7802-failed": "The load amplifier did not start. Check its supply and the gauge",
    "stall": "The board paused for a moment",
    "usb-blocked": "The laptop stopped reading for a moment",
    "usb-suspended": "The USB cable was out, or the laptop asleep",
    "ble-disconnected": "The board was out of Bluetooth's reach",
    "ble-unavailable": "The board has no working radio",
    "log-stopped": "The board stopped logging: its disk is full or read-only",
    "software-error": "The board's program failed, made the joints safe and started again. Please report it",
    "handler-error": "A function of your program failed",
    "handler-slow": "A function of your program took too long",
    "imu-error": "Your program's IMU could not be read",
    # The laptop finds these by itself.
    "restart": "The board restarted. Check its battery",
    "disconnected": "The board was disconnected for a while, and is back",
    "lost": "Some readings were lost on the way to the laptop",
}

TERRAINS = {
    "level": "Level",
    "slope_up": "Uphill",
    "slope_down": "Downhill",
    "stairs_up": "Stairs up",
    "stairs_down": "Stairs down",
}


def spaced(name: str) -> str:
    return name.replace("_", " ").replace("-", " ").capitalize()


def reason_words(reason: str) -> str:
    return REASONS.get(reason) or spaced(reason) or "There is no estimate"


def fault_words(name: str) -> str:
    return FAULTS.get(name) or f"The board reports: {spaced(name).lower()}"
