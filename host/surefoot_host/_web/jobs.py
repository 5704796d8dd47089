"""The page's Fit, Report, Fetch and Flash. Each runs the command in a process of its own."""

import asyncio
import os
import re
import shlex
import sys
from contextlib import AbstractAsyncContextManager, nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Any
from urllib.parse import quote

from surefoot_host._base.errors import SurefootError
from surefoot_host._reports.blocks import Verdict
from surefoot_host._web import library
from surefoot_host._web.recorder import Recorder, free_path
from surefoot_host._web.watching import Watch

_MOST_OUTPUT = 8000  # characters
_WORDS = {  # while each command runs, and when it has
    "fit": ("Fitting. This may take a minute.", "The fit is done."),
    "replay": ("Making the report.", "The report is ready."),
    "pull": ("Fetching the board's logs. Leave the cable in.", "The logs are in the list of walks."),
    "flash": ("Flashing. Leave the cable in.", "The flash is done."),
}


class Jobs:
    def __init__(self, recorder: Recorder, watch: Watch | None) -> None:
        self._recorder, self._folder, self._watch = recorder, recorder.folder, watch
        self._chosen: str | None = None  # "" for no profile
        self._task: asyncio.Task[None] | None = None
        self._job: dict[str, Any] | None = None

    def status(self) -> dict[str, Any]:
        return {
            "folder": str(self._folder),
            "walks": self._walks(),
            "profiles": library.profiles(self._folder),
            "profile": self._profile(),
            "reports": library.reports(self._folder),
            "job": self._job,
        }

    def choose(self, name: object) -> None:
        if name not in ["", *library.profiles(self._folder)]:
            raise SurefootError("That profile is no longer in the folder.")
        self._chosen = str(name)

    def fit(self, names: object) -> None:
        profile = free_path(self._folder, "profile", ".json")
        self._start(["fit", "-o", _argument(profile), *self._ticked(names)], profile.with_suffix(".html"))

    def report(self, names: object) -> None:
        report, name = free_path(self._folder, "report", ".html"), self._profile()
        profile = ["--profile", _argument(self._folder / name)] if name else []
        self._start(["replay", *profile, "--report", _argument(report), *self._ticked(names)], report)

    def flash(self, name: object) -> None:
        if name not in list(library.profiles(self._folder)):
            raise SurefootError("Choose a profile first.")
        if self._recorder.status()["recording"]:
            raise SurefootError("Stop the recording first.")
        if not self._watch:
            raise SurefootError("There is no board to flash.")
        command = ["flash", _argument(self._folder / str(name)), *self._watch.flash_options()]
        self._start(command, None, self._watch.lent())

    def pull(self, _: object) -> None:
        if self._recorder.status()["recording"]:
            raise SurefootError("Stop the recording first.")
        if not self._watch:
            raise SurefootError("There is no board to fetch logs from.")
        self._start(["pull", _argument(self._folder), *self._watch.port_options()], None, self._watch.lent())

    def _profile(self) -> str:
        """The one that was chosen, or until then the newest that is of any use."""
        profiles = library.profiles(self._folder)
        if self._chosen is not None:
            return self._chosen if self._chosen in profiles else ""
        return next((name for name, one in profiles.items() if one["verdict"]["grade"] != "useless"), "")

    def _walks(self) -> list[str]:
        unfinished = (self._recorder.status()["recording"] or {}).get("name")
        names = [*library.newest(self._folder, "*.sf"), *library.newest(self._folder, "*.csv")]
        return [name for name in names if name != unfinished]

    def _ticked(self, names: object) -> list[str]:
        walks = self._walks()
        if not isinstance(names, list) or not names or any(name not in walks for name in names):
            raise SurefootError("Tick one or more of the walks first.")
        return [_argument(self._folder / name) for name in names]

    def _start(
        self, command: list[str], report: Path | None, port: AbstractAsyncContextManager[None] | None = None
    ) -> None:
        if self._task and not self._task.done():
            raise SurefootError("Wait for the fit, report or flash that is under way.")
        verdict = asdict(Verdict("", _WORDS[command[0]][0], []))
        job = {"command": shlex.join(["surefoot", *command]), "running": True, "output": "", "link": None}
        self._job = job = job | {"verdict": verdict}

        async def run() -> None:
            async with port or nullcontext():
                succeeded, output = await _run(command)
            job.update(running=False, output=output[:_MOST_OUTPUT])
            if report and succeeded:
                library.number(report)
                job["link"] = f"reports/{quote(report.name)}"
            job["verdict"] = self._conclude(command[0], report) if succeeded else _failure(output)
            if succeeded and command[0] == "pull" and not re.search(r"\d strides", output):
                job["verdict"] = asdict(Verdict("", "The board has logged no walk.", []))

        self._task = asyncio.create_task(run())

    def _conclude(self, verb: str, report: Path | None) -> dict[str, Any]:
        """A new profile is chosen, unless it is useless."""
        name = report.with_suffix(".json").name if report else ""
        if fitted := library.profiles(self._folder).get(name):
            if fitted["verdict"]["grade"] == "useless":
                return dict(fitted["verdict"])
            self._chosen = name
        return asdict(Verdict("", _WORDS[verb][1], []))


def _argument(path: Path) -> str:
    return os.path.join(".", path) if str(path).startswith("-") else str(path)


def _failure(output: str) -> dict[str, Any]:
    error = re.search("^error: (.*)", output, re.MULTILINE)
    return asdict(Verdict("useless", "That did not work.", [error[1] if error else "See the details."]))


async def _run(command: list[str]) -> tuple[bool, str]:
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-X", "utf8", "-m", "surefoot_host", *command),
        stdin=asyncio.subprocess.DEVNULL,
        stdout=asyncio.subprocess.DEVNULL if command[0] == "replay" else asyncio.subprocess.PIPE,  # it is CSV
        stderr=asyncio.subprocess.PIPE,
    )
    try:
        results, warnings = await process.communicate()
    finally:
        if process.returncode is None:  # the page is closing down
            process.terminate()
            await process.wait()
    return process.returncode == 0, ((results or b"") + warnings).decode(errors="replace")
