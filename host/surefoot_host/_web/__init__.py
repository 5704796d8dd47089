"""`monitor --web`: the live page.

The caller's thread listens to the board (`watching`), and fills the `feed` and the `recorder`. The `server`
has a thread of its own. A page asks it for what is new, so the board never waits for a browser.
"""

import sys
import threading
import webbrowser
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from surefoot import Stride
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.terminal import tell
from surefoot_host._web.access import listening
from surefoot_host._web.feed import Feed
from surefoot_host._web.recorder import Recorder
from surefoot_host._web.server import serving
from surefoot_host._web.watching import Watch


def show_in_browser(
    port: str | None, seconds: float | None, browser: bool, share: bool, folder: Path
) -> list[Stride]:
    if folder.exists() and not folder.is_dir():
        raise SurefootError(f"{folder} is a file; --folder needs a folder to put the recordings in.")
    feed, recorder = Feed(), Recorder(folder)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        door = stack.enter_context(listening(share))
        stack.callback(recorder.stop)
        watch = stack.enter_context(closing(Watch(port, feed, recorder)))
        stack.enter_context(serving(door, feed, recorder, watch))
        print(door.addresses[0], flush=True)
        if share:
            _invite(door.addresses)
        tell("The page is at this address. Ctrl-C stops.")
        if browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(door.addresses[0],), daemon=True).start()
        watch.run(seconds)
    return feed.strides()


def _invite(addresses: list[str]) -> None:
    if sys.stderr.isatty():
        import segno

        segno.make(addresses[0], micro=False).terminal(sys.stderr, compact=True, border=2)
    for address in addresses[1:]:
        tell(f"or {address}")
    tell("Anyone on this network who has the address can watch, record and flash. It is not encrypted.")
