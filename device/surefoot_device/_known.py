"""The strides that a profile carries with their answers, so that a board can prove that it gives the same."""

from surefoot._pipeline import Pipeline
from surefoot._sample import Sample
from surefoot._types import Iterator, Section


def slopes_of(profile: Section, check: Section) -> "list[float]":
    """The fitted slope of each stride in a check's readings, which are in body axes, `interval_us` apart."""
    pipeline = Pipeline({"slope": profile["slope"]})
    pipeline._analysis.measures_geometry = False  # the answers are the model's alone
    names = list(check["readings"])
    sample = Sample(check["interval_us"])
    strides = []
    for row in zip(*[_numbers(check["readings"][name]) for name in names]):
        for name, value in zip(names, row):
            setattr(sample, name, value)
        stride = pipeline.update(sample)
        if stride:
            strides.append(stride)
    return [stride.slope_deg for stride in strides + pipeline.finish() if stride.slope_deg is not None]


def _numbers(text: str) -> "Iterator[float]":
    """One at a time, because a board has no room for them all."""
    start = 0
    while start < len(text):
        end = text.find(" ", start)
        end = len(text) if end < 0 else end
        yield float(text[start:end])
        start = end + 1
