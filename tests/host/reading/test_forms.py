"""One walk, saved in each form, gives the clean file's slopes."""

import numpy as np
import pytest

from file_forms import FORMS, Walk
from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._wearer import Leg, simulate_walk


@pytest.fixture(scope="module")
def walk():
    return Walk.of(simulate_walk([Leg(8, slope_deg=4)]), ["strain", *SAGITTAL_CHANNELS, "slope_deg"])


@pytest.mark.parametrize("form", FORMS)
def test_values(read, walk, form):
    content, options = FORMS[form](walk)
    recording, _ = read(content, **options)
    assert recording.time_s - recording.time_s[0] == pytest.approx(walk.time_s - walk.time_s[0], abs=1e-6)
    assert recording.columns.keys() == walk.columns.keys()
    for name, values in walk.columns.items():
        np.testing.assert_allclose(recording.columns[name], values, rtol=1e-8)
