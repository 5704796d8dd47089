"""Any surefoot command, with the emulated Pico's processor compiled by numba. The clock stays exact.

python -m tools.emulator.fast bench --firmware FILE.uf2
python -m pytest -p tools.emulator.fast tests/host/simulation/twin/test_emulator.py

It needs: pip install '.[fast-emulator]'
"""

from collections.abc import Mapping

from littlefs import LittleFS

from surefoot_host._cli import main
from surefoot_host._simulation.twin.emulator import Emulator
from surefoot_host._simulation.twin.rp2040 import Rp2040
from tools.emulator.processor import CompiledProcessor

_PICO_FLASH_BYTES = 2 << 20  # MicroPython's file system lies at its end
_BLOCK_BYTES = 4096
_LITTLEFS_2_0 = 0x20000
_MOUNT_AGAIN = "import rp2, vfs\nvfs.umount('/')\nvfs.mount(vfs.VfsLfs2(rp2.Flash(), progsize=256), '/')"
_install_by_script = Emulator.install


def _install_as_image(emulator: Emulator, contents: Mapping[str, bytes]) -> None:
    """A board that writes its own files sends each byte through a peripheral, which is slow to emulate."""
    if emulator.is_circuitpython:
        _install_by_script(emulator, contents)
        return
    blocks = int(emulator.execute("import os\nprint(os.statvfs('/')[2])"))
    disk = LittleFS(block_size=_BLOCK_BYTES, block_count=blocks, prog_size=256, disk_version=_LITTLEFS_2_0)
    for path, data in contents.items():
        if folder := path.rpartition("/")[0]:
            disk.makedirs(folder, exist_ok=True)
        with disk.open(path, "wb") as file:
            file.write(data)
    emulator.mcu.flash[_PICO_FLASH_BYTES - blocks * _BLOCK_BYTES : _PICO_FLASH_BYTES] = disk.context.buffer
    emulator.execute(_MOUNT_AGAIN)


def install() -> None:
    """For every emulated Pico that is made from now on."""
    Rp2040.make_processor = CompiledProcessor
    Emulator.install = _install_as_image  # type: ignore[assignment,method-assign]


def pytest_configure() -> None:
    install()


if __name__ == "__main__":
    install()
    main()
