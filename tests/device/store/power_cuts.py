"""Run on native MicroPython: cuts the power at every block write of a save, on a real file system."""

import json
import os

import vfs

from surefoot_device import _store

BLOCK_BYTES = 512


class Disk:
    def __init__(self, image):
        self.image = bytearray(image)
        self.writes_left = -1

    def readblocks(self, block, buffer, offset=0):
        start = block * BLOCK_BYTES + offset
        buffer[:] = memoryview(self.image)[start : start + len(buffer)]

    def writeblocks(self, block, data, offset=0):
        for at in range(0, len(data), BLOCK_BYTES):
            if self.writes_left == 0:
                return  # the power is off: whatever the code goes on to do is lost
            self.writes_left -= 1
            piece = memoryview(data)[at : at + BLOCK_BYTES]
            start = block * BLOCK_BYTES + offset + at
            self.image[start : start + len(piece)] = piece

    def ioctl(self, request, block):
        if request == 6:
            self.writeblocks(block, b"\xff" * BLOCK_BYTES)
        return {4: len(self.image) // BLOCK_BYTES, 5: BLOCK_BYTES}.get(request, 0)


def on_disk(system, disk, action):
    vfs.mount(system(disk), "/board")
    try:
        return action()
    finally:
        vfs.umount("/board")


def cuts(system, image, save, source):
    """The disk after a cut at each write in turn, ending with the save that is not cut."""
    for writes in range(10_000):
        disk = Disk(image)
        disk.writes_left = writes
        try:
            on_disk(system, disk, lambda: save("/board", os.getcwd() + "/" + source))
        except (OSError, ValueError):
            assert disk.writes_left == 0
        yield disk.image
        if disk.writes_left:
            return


def installed(system, image):
    try:
        profile = on_disk(system, Disk(image), lambda: _store.load_profile("/board"))
    except _store.InstallError:
        return "damaged"
    return profile["name"] if profile else "none"


def overwrite(root, source):
    """The obvious way, which the test must catch out."""
    with open(source) as reader, open(root + "/profile.json", "w") as writer:
        writer.write(reader.read())


def main(system_name):
    system, save = getattr(vfs, system_name), _store.save_profile
    blank = Disk(bytes(96 * BLOCK_BYTES))
    system.mkfs(blank)
    first = list(cuts(system, blank.image, save, "old.json"))
    second = list(cuts(system, first[-1], save, "new.json"))
    results = {
        "first": [installed(system, image) for image in first],
        "second": [installed(system, image) for image in second],
        "again": [
            [installed(system, image) for image in cuts(system, start, save, "newer.json")]
            for start in second
        ],
        "naive": [installed(system, image) for image in cuts(system, first[-1], overwrite, "new.json")],
    }
    print(json.dumps(results))
