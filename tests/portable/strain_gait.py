"""A strain signal with a closed form, and a slope section whose answer to it is known by hand."""

from math import pi, sin

from surefoot import Pipeline, Sample

PERIOD_S = 1.2


def load(time_s):
    """Unloaded for 40% of the stride, then one arch of height 1."""
    phase = time_s % PERIOD_S / PERIOD_S
    if phase < 0.4:
        return 0.0
    angle = pi * (phase - 0.4) / 0.6
    return sin(angle)


def toe_off_s(stride):
    """When the arch falls through a quarter of its height: asin(1/4) is 0.25268."""
    return PERIOD_S * (stride + 1 - 0.6 * 0.25268 / pi)


def section(zero=0.0, push_off=1.0):
    """Its slope is 10 times the cycle's mean, which for the plain arch is 10 x 0.6 x 2 / pi."""
    return {
        "method": "default",
        "channels": ["strain"],
        "zero": zero,
        "push_off": push_off,
        "undershoot": 0.0,
        "arm": 0.55,
        "release": 0.25,
        "stride_s": [0.8, 1.8],
        "range_deg": [-5, 10],
        "rmse_deg": 0.5,
        "pivot": 0,
        "swing": [8, 18],
        "usual_slope_deg": 0.0,
        "theta": [[10.0, 0.0, 0.0]],
        "usual_cycle": [[0.0] * 64],
        "modes": [],
        "mode_variances": [],
        "rest_variance": 1.0,
        "channel_limits": [],
        "strangest": 24.0,  # the arch's sum of squares is 64 x 0.6 / 2 = 19.2
    }


ARCH_DEG = 12 / pi


def run(signal, seconds, rate_hz=50, profile=None, spoil=None):
    """The strides, each with `end_s` added. `signal` may give None, and `spoil` may change the sample."""
    pipeline = Pipeline(profile or {"slope": {"strain": section()}})
    strides = []
    for tick in range(int(seconds * rate_hz)):
        sample = Sample(1_000_000 // rate_hz)
        sample.strain = signal(tick / rate_hz)
        if spoil:
            spoil(tick / rate_hz, sample)
        stride = pipeline.update(sample)
        if stride:
            stride.end_s = tick / rate_hz - stride.end_ago_us / 1e6
            strides.append(stride)
    return strides
