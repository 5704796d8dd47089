"""One recording through the Pipeline on any runtime, by the same script, so that results can be compared."""

import io
import json
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

from runtimes import run_script
from surefoot._sample import CHANNELS
from surefoot_host._base.profiles import board_sections, profile_text
from surefoot_host._recordings.recording import samples

SCRIPT = """
import json
from surefoot import Pipeline, Sample, parse_profile

def load_profile():
    try:
        with open("profile.json") as file:
            return parse_profile(file.read())
    except OSError:
        return None

def main():
    pipeline, sample = Pipeline(load_profile()), Sample()
    with open("samples.txt") as file:
        names, watch = json.loads(file.readline())
        for row, line in enumerate(file):
            for name, value in zip(names, json.loads(line)):
                setattr(sample, name, value)
            stride = pipeline.update(sample)
            if stride:
                print(json.dumps(["strides", row, stride.__dict__]))
            for event in pipeline.events:
                print(json.dumps(["events", row, event.__dict__]))
            if watch:
                print(json.dumps(["samples", row, {name: getattr(pipeline, name) for name in watch}]))
    for stride in pipeline.finish():
        print(json.dumps(["strides", row, stride.__dict__]))

main()
"""


def replay_on(runtime, recording, profile=None, *, watch=(), heap_kb=512):
    """Runs on "host", "native" or "ulab". The result has lists `strides`, `events` and `samples`.

    Each entry has `row` (the recording's row that produced it) and the attributes of a Stride, of an Event,
    or those of the Pipeline that are named in `watch`.
    """
    files = {"samples.txt": samples_text(recording, watch)}
    if profile:
        needed = board_sections(profile)
        files["profile.json"] = profile_text(needed)
    if runtime != "host":
        return parse_results(run_script(runtime, SCRIPT, files=files, heap_kb=heap_kb))
    with TemporaryDirectory() as folder, chdir(folder), redirect_stdout(io.StringIO()) as output:
        for name, text in files.items():
            Path(name).write_text(text)
        exec(SCRIPT, {})
    return parse_results(output.getvalue())


def samples_text(recording, watch=()):
    names = ["dt_us", *(name for name in CHANNELS if recording.has(name))]
    rows = ([getattr(sample, name) for name in names] for _, sample in samples([recording]))
    return "".join(json.dumps(row) + "\n" for row in [[names, list(watch)], *rows])


def parse_results(output):
    results = SimpleNamespace(strides=[], events=[], samples=[])
    for line in output.splitlines():
        kind, row, fields = json.loads(line)
        getattr(results, kind).append(SimpleNamespace(row=row, **fields))
    return results
