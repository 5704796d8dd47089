"""Listening to the board for the page, and finding it again after a pulled cable."""

import asyncio
import math
import time
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager, suppress
from typing import TYPE_CHECKING

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.terminal import tell
from surefoot_host._board.live import scenes
from surefoot_host._board.live.session import channels_of, connect
from surefoot_host._board.ports.transport import LinkLost, is_twin
from surefoot_host._firmware.messages import Fault, Message, Restart
from surefoot_host._web.feed import Feed
from surefoot_host._web.recorder import Recorder

if TYPE_CHECKING:
    from surefoot_host._simulation.wearer import Walker

_RETRY_S = 0.5
_MOST_CATCHING_UP_S = 1.0


class Watch:
    """A board that is absent at the start is an error. One that goes later is waited for."""

    def __init__(self, port: str | None, feed: Feed, recorder: Recorder) -> None:
        self._port, self._feed, self._recorder = port, feed, recorder
        self._link = ExitStack()
        self._board_s = 0.0
        self._lost_before = 0  # lines, in earlier sessions
        self._wearer: Walker | None = None
        self._is_wanted = self._is_lent = False  # the port, by a flash
        self._connect()

    def run(self, seconds: float | None) -> None:
        end_s = time.monotonic() + (seconds or math.inf)
        while time.monotonic() < end_s:
            try:
                self._listen(end_s)
            except LinkLost as error:
                self._lose(f"{error} Waiting for it to come back.")
                self._reconnect(end_s)

    def close(self) -> None:
        self._link.close()

    def flash_options(self) -> list[str]:
        if (self._port or "").partition(":")[0] == "ble":
            raise SurefootError("A flash needs the USB cable, and this page reaches the board by Bluetooth.")
        return self.port_options()

    def port_options(self) -> list[str]:
        return ["--port", "twin" if is_twin(self._port) else self._port] if self._port else []

    @asynccontextmanager
    async def lent(self) -> AsyncIterator[None]:
        """For the server's thread: the port is closed meanwhile, and opened again afterwards."""
        self._is_lent, self._is_wanted = False, True
        try:
            while not self._is_lent:
                await asyncio.sleep(0.05)
            yield
        finally:
            self._is_wanted = False

    def _connect(self) -> None:
        self._session = session = self._link.enter_context(
            connect(self._port, ["samples", "state"], self._scene)
        )
        self._feed.meet(session.transport.name, session.hello, is_twin(self._port))

    def _scene(self) -> "Walker":
        self._wearer = scenes.laps_of_a_hill()
        return self._wearer

    def _listen(self, end_s: float) -> None:
        session = self._session
        lead_s = time.monotonic() - session.transport.now_s()
        for messages in session.listen(None):
            self._pass_on(messages, self._lost_before + session.decoder.lost)
            if wearer := self._wearer:
                self._feed.true_slope_deg = wearer.at(session.transport.now_s() % wearer.time_s[-1])[
                    "slope_deg"
                ]
            if time.monotonic() >= end_s:
                return
            self._give_way()
            # The twin's clock runs only as it is read, and would race. A real board's is never ahead.
            ahead_s = session.transport.now_s() + lead_s - time.monotonic()
            time.sleep(max(ahead_s, 0.0))
            if ahead_s < -_MOST_CATCHING_UP_S:
                lead_s -= ahead_s
        self._recorder.stop()
        self._lose("The twin has come to the end of its recording.")
        while time.monotonic() < end_s:  # the page can still fit what was recorded
            time.sleep(_RETRY_S)
            self._give_way()

    def _give_way(self) -> None:
        if self._is_wanted:
            raise LinkLost("The board is being flashed, or its logs fetched.")

    def _pass_on(self, messages: list[Message], lost_lines: int) -> None:
        self._board_s = messages[-1].time_s if messages else self._board_s
        self._recorder.meet(channels_of(self._session.hello), is_twin(self._port))
        self._recorder.add(messages, lost_lines)
        self._feed.add(messages, lost_lines)

    def _lose(self, why: str) -> None:
        tell(why)
        self._feed.lose(why)
        self._recorder.meet((), is_twin(self._port))
        self._lost_before += self._session.decoder.lost
        self._link.close()

    def _reconnect(self, end_s: float) -> None:
        while time.monotonic() < end_s:
            time.sleep(_RETRY_S)
            if self._is_wanted:
                self._is_lent = True
                continue
            with suppress(SurefootError):
                self._connect()
                tell(f"{self._session.transport.name} is back.")
                if self._is_lent:  # it was meant to restart, so that is no fault
                    self._is_lent = False
                    self._feed.carry_on()
                    return
                if self._session.hello_s < self._board_s:
                    self._pass_on([Restart(0.0)], self._lost_before)
                self._pass_on([Fault(self._session.hello_s, "disconnected", 0, "")], self._lost_before)
                return
