"""A profile's known strides: loosely held against its stored answers, and tightly against a board's."""

from surefoot import ProfileError
from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.profiles import Profile

TOLERANCE_DEG = 0.05  # room for 32-bit floats and fixed point, far below the error of any fit
# A profile's stored answers are those of the version that fitted it. This one may bound a stride a little
# differently, and find one more or fewer at either end of a few seconds of walking.
_STORED_TOLERANCE_DEG = 0.5


def tried_here(profile: Profile) -> Profile:
    """The profile with this computer's answers for its known strides, which the board must then give too.

    One that fails here is refused before the board is touched.
    """
    from surefoot._pipeline import Pipeline
    from surefoot_device._known import slopes_of

    checks = []
    try:
        Pipeline(profile)
        for check in profile.get("checks") or ():
            slopes_deg = slopes_of(profile, check)
            _check_stored(check["slopes_deg"], slopes_deg)
            checks.append(check | {"slopes_deg": slopes_deg})
    except ProfileError as error:
        raise SurefootError(f"the profile cannot be used: {error}.") from error
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise SurefootError(f"the profile is malformed ({error!r}): fit it again.") from error
    if "slope" in profile and not any(check["slopes_deg"] for check in checks):
        warn("the profile has no known strides, so the board's slopes cannot be checked against it.")
    return profile | {"checks": checks}


def _check_stored(stored_deg: list[float], found_deg: list[float]) -> None:
    """They must agree once they are lined up, but for a stride at either end that only one has."""
    for stored, found in ((stored_deg, found_deg), (stored_deg[1:], found_deg), (stored_deg, found_deg[1:])):
        shared = min(len(stored), len(found))
        is_enough = 2 * shared >= len(stored_deg) and abs(len(stored) - len(found)) <= 1
        if is_enough and _agree(stored[:shared], found[:shared], _STORED_TOLERANCE_DEG):
            return
    raise SurefootError(
        f"this version of Surefoot gives {_listed(found_deg)} for strides that the profile knows as "
        f"{_listed(stored_deg)}. Fit it again."
    )


def board_errors_deg(expected_deg: list[float], got_deg: list[float]) -> list[float]:
    if not _agree(expected_deg, got_deg, TOLERANCE_DEG):
        raise SurefootError(
            f"the board gives {_listed(got_deg)} where this computer gives {_listed(expected_deg)}. "
            "Look for the cause with `surefoot test --port`."
        )
    return [abs(got - expected) for got, expected in zip(got_deg, expected_deg, strict=True)]


def _agree(first_deg: list[float], second_deg: list[float], tolerance_deg: float) -> bool:
    return len(first_deg) == len(second_deg) and all(
        abs(first - second) <= tolerance_deg for first, second in zip(first_deg, second_deg, strict=True)
    )


def _listed(slopes_deg: list[float]) -> str:
    return ", ".join(f"{slope:.2f}" for slope in slopes_deg) + " deg" if slopes_deg else "no slope"
