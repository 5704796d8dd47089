"""The two ways to get Surefoot without a checkout: pip on the laptop, and mip on a board."""

import ast
import os
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import mpy_cross
import numpy as np
import pytest

from replays import SCRIPT, parse_results, samples_text
from runtimes import REPOSITORY, run_script
from surefoot_host import save_profile
from surefoot_host._base.profiles import profile_text
from surefoot_host._firmware import sources
from tools.firmware.update_package_json import PACKAGE_JSON, package_text


def test_package_json_lists_the_present_modules():
    assert PACKAGE_JSON.read_text() == package_text(), "run `python -m tools.firmware.update_package_json`"


def test_what_mip_installs_finds_slopes(tmp_path, profile, walks):
    handler = partial(SimpleHTTPRequestHandler, directory=REPOSITORY)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            url = f"http://127.0.0.1:{server.server_port}/package.json"
            run_script("native", f"import mip\nmip.install({url!r}, target={str(tmp_path)!r})", heap_kb=1000)
        finally:
            server.shutdown()
    files = {"profile.json": profile_text(profile), "samples.txt": samples_text(walks[2])}
    script = "import surefoot_device._firmware, surefoot_device._loop\n" + SCRIPT
    strides = parse_results(
        run_script("native", script, files=files, imports=[tmp_path], heap_kb=400)
    ).strides
    assert np.median([stride.slope_deg for stride in strides if stride.slope_trusted]) == pytest.approx(
        5, abs=1
    )


def test_an_install_from_a_git_url_works_away_from_the_checkout(tmp_path, profile, walks, drive):
    clone, site = tmp_path / "clone", tmp_path / "site"
    shutil.copytree(REPOSITORY, clone, ignore=shutil.ignore_patterns(".*", "__pycache__", "surefoot-*"))
    git = ["git", "-C", clone, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=Copy"]):
        subprocess.run([*git, *step], check=True, capture_output=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile", "--target", site]
    subprocess.run([*pip, f"git+{clone.as_uri()}"], check=True, timeout=300)

    def surefoot(*arguments):
        # -S skips the .pth file that leads to the checkout, and the path brings back the dependencies.
        path = os.pathsep.join([str(site), str(Path(np.__file__).parents[1])])
        command = [sys.executable, "-S", "-m", "surefoot_host", *arguments]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    save_profile(profile, tmp_path / "profile.json")
    walk = walks[2].between(0, 8)
    table = np.column_stack([walk.time_s, walk.columns["strain"]])
    np.savetxt(tmp_path / "walk.csv", table, delimiter=",", header="time_s,strain", comments="")

    assert "Known strides" in surefoot("flash", "profile.json", "--port", drive)
    assert len(surefoot("twin", "walk.csv", "--profile", "profile.json").splitlines()) > 3
    shipped = site / "surefoot_host/_firmware/shipped"
    assert (shipped / "device/main.py").is_file()
    tests = sorted(shipped.glob("tests/portable/test_*.py"), key=lambda path: path.stat().st_size)
    assert len(tests) == len(list(REPOSITORY.glob("tests/portable/test_*.py")))
    for path in tests[1:]:  # they run elsewhere, and one shows that the command finds them
        path.unlink()
    assert surefoot("test").endswith(" passed, 0 failed\n")


def test_every_module_is_valid_micropython(tmp_path):
    complaints = []
    for source in sources.all_modules().values():
        command = [mpy_cross.mpy_cross, "-march=armv6m", "-o", tmp_path / "module.mpy", source]
        complaints.append(subprocess.run(command, capture_output=True, text=True).stderr)
    assert not "".join(complaints)


def test_no_constant_needs_sums_with_floats():
    """MicroPython up to 1.25 refuses even const(-0.5), which the later one that runs these tests takes."""
    for name, source in sources.all_modules().items():
        for call in ast.walk(ast.parse(source.read_text())):
            if isinstance(call, ast.Call) and ast.unparse(call.func) == "const":
                sums = [one for one in ast.walk(call) if isinstance(one, ast.UnaryOp | ast.BinOp)]
                parts = [getattr(part, "value", part) for one in sums for part in ast.walk(one)]
                floats = [part for part in parts if isinstance(part, float | ast.Div)]
                assert not floats, f"{name}, line {call.lineno}"
