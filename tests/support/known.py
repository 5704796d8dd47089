"""A profile's known strides, as it stored them and as this code finds them."""

from itertools import zip_longest

from surefoot_device._known import slopes_of


def check_known_strides(profile):
    return [
        pair
        for check in profile["checks"]
        for pair in zip_longest(check["slopes_deg"], slopes_of(profile, check))
    ]
