import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from surefoot_host._cli import main
from tools.real_data import DATA


@pytest.fixture(scope="session", autouse=True)
def builds(tmp_path_factory):
    """`flash` keeps its maps here, and not in the user's home."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SUREFOOT_BUILDS", str(tmp_path_factory.mktemp("builds")))
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which are other people's and so are not in this repository."""
    if not DATA.is_dir():
        pytest.skip("the real recordings are absent; set SUREFOOT_DATA to their folder")
    return DATA


def _firmware_in(variable, runtime):
    if variable not in os.environ:
        pytest.skip(
            f"the emulated Pico is opt-in; set {variable} to {runtime}'s .uf2 for a Raspberry Pi Pico"
        )
    return Path(os.environ[variable])


@pytest.fixture(scope="session")
def pico_firmware():
    return _firmware_in("SUREFOOT_PICO_UF2", "MicroPython")


@pytest.fixture(scope="session")
def circuitpython_firmware():
    return _firmware_in("SUREFOOT_CIRCUITPYTHON_UF2", "CircuitPython")


@pytest.fixture(params=["pico_firmware", "circuitpython_firmware"], ids=["micropython", "circuitpython"])
def either_firmware(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def cli(capsys):
    """Runs `surefoot ARG...` in this process."""

    def run(*args):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code or 0, out=out, err=err)

    return run
