"""What portable tests use in place of pytest's helpers, which a board does not have."""


def assert_near(actual, expected, tolerance):
    assert actual is not None and abs(actual - expected) <= tolerance, "%r is not within %r of %r" % (
        actual,
        tolerance,
        expected,
    )


def message_of(error_type, function, *args):
    """The message of the error that the call must raise."""
    try:
        function(*args)
    except error_type as error:
        return str(error)
    raise AssertionError("nothing was raised")
