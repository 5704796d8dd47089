"""The profile file: everything fitted to one wearer, as checksummed JSON."""

FORMAT = "surefoot-profile"
VERSION = 2  # version 1 lacks only sections and settings that are optional


class ProfileError(ValueError):
    """A profile that must not be used, and why."""


def unknown_method(section: str, method: object) -> ProfileError:
    return ProfileError("its %s method, %r, is new to this Surefoot: upgrade Surefoot" % (section, method))
