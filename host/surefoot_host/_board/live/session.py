"""A conversation with the firmware that outlasts noise, short silences and restarts."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from typing import Any

from surefoot._sample import IMU_CHANNELS
from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._board.ports.opening import open_transport
from surefoot_host._board.ports.transport import LinkLost, Scene, Transport, TwinEnded
from surefoot_host._firmware.decoder import Decoder, request
from surefoot_host._firmware.messages import Message, Report
from surefoot_host._firmware.records import in_order
from surefoot_host._firmware.tracebacks import readable

ASK_AGAIN_S = 1.5  # a board that is being listened to says something every second
_START_PATIENCE_S = 12.0  # a board that has just been reset may have to compile its code
_SENSORS_UP_S = 0.7  # until then, an IMU that has not been found may still be starting
_SOFT_RESET = b"\x04"


def channels_of(hello: dict[str, Any]) -> list[str]:
    """The channels that the board has sensors for."""
    sensors = {name for name, chip in hello.get("sensors", {}).items() if chip}
    return in_order({*sensors, *IMU_CHANNELS} - {"imu"} if "imu" in sensors else sensors)


class Session:
    def __init__(self, transport: Transport, topics: Sequence[str]) -> None:
        self.transport = transport
        self.decoder = Decoder()
        self.hello: dict[str, Any] = {}
        self.hello_s = 0.0  # on the board's clock
        self._topics = [*topics, "status"]
        self._early: list[Message] = []
        self._order_numbers = count(1)
        self._heard_s = self._assured_s = transport.now_s()

    @property
    def silence_s(self) -> float:
        return self.transport.now_s() - self._heard_s

    @property
    def is_quiet(self) -> bool:
        return self.silence_s > ASK_AGAIN_S

    def greet(self) -> None:
        """Waits for the board to agree. What it said before is stale, and is dropped."""
        self._subscribe()
        self._heard_s = self.transport.now_s()
        restarted = False
        while self.silence_s < _START_PATIENCE_S:
            try:
                messages = self._receive()
            except TwinEnded:
                break
            for index, message in enumerate(messages):
                if isinstance(message, Report) and message.content.get("sending") == self._topics:
                    self._early = messages[index + 1 :]
                    self.decoder.lost = self.decoder.restarts = 0
                    self._heard_s = self.transport.now_s()
                    return
            if self.decoder.later_version:
                raise SurefootError(
                    f"{self.transport.name} runs a newer Surefoot than this: upgrade Surefoot."
                )
            if self.decoder.saw_prompt and not restarted:
                warn("the board was waiting at its Python prompt, so its program has been started.")
                self.decoder.other_text.clear()
                self.transport.write(b"\r" + _SOFT_RESET)
                restarted = True
        raise SurefootError(
            f"no Surefoot firmware answers on {self.transport.name}. Has `surefoot flash` been run?"
            + self._last_words()
        )

    def poll(self) -> list[Message]:
        """What comes next, which may be nothing. Raises LinkLost or TwinEnded."""
        messages, self._early = self._early or self._receive(), []
        if messages:
            self._heard_s = self.transport.now_s()
        elif self.silence_s > self.transport.patience_s:
            raise LinkLost(
                f"{self.transport.name} has said nothing for {self.silence_s:.0f} s." + self._last_words()
            )
        return messages

    def listen(self, seconds: float | None) -> Iterator[list[Message]]:
        """Polls for that long, or for ever, or to the end of the twin's walk."""
        start_s = self.transport.now_s()
        with suppress(TwinEnded):
            while seconds is None or self.transport.now_s() - start_s < seconds:
                yield self.poll()

    def order(self, do: str, **details: object) -> dict[str, Any]:
        """The board's answer to a request about its logs."""
        order = {"id": next(self._order_numbers), "do": do, **details}
        for _ in range(int(self.transport.patience_s / ASK_AGAIN_S) + 1):
            self.transport.write(request("log", json.dumps(order, separators=(",", ":"))))
            for messages in self.listen(2 * ASK_AGAIN_S):
                for message in messages:
                    if isinstance(message, Report) and message.content.get("id") == order["id"]:
                        if "error" in message.content:
                            raise SurefootError(
                                f"the board could not {do} a log: {message.content['error']}."
                            )
                        return message.content
        raise LinkLost(f"{self.transport.name} does not answer requests about its logs.")

    def _receive(self) -> list[Message]:
        messages = self.decoder.feed(self.transport.read())
        for message in messages:
            if isinstance(message, Report) and message.kind == "hello":
                self.hello, self.hello_s = message.content, message.time_s
            elif isinstance(message, Report) and message.kind == "status":
                self._assured_s = self.transport.now_s()
        # Without its status every second, the board has restarted or lost the link, and forgotten us.
        if self.transport.now_s() - self._assured_s > ASK_AGAIN_S:
            self._subscribe()
        return messages

    def _subscribe(self) -> None:
        self._assured_s = self.transport.now_s()
        self.transport.write(request("send", " ".join(self._topics)))

    def _last_words(self) -> str:
        said = [line for line in self.decoder.other_text if not line.startswith(">>>")][-6:]
        return " It said:\n  " + readable("\n  ".join(said)) if said else ""


@contextmanager
def connect(port: str | None, topics: Sequence[str], scene: Scene) -> Iterator[Session]:
    """A session in which the board sends `topics`. Afterwards it is back to one line per stride."""
    transport = open_transport(port, scene)
    try:
        session = Session(transport, topics)
        session.greet()
        while None in session.hello.get("sensors", {}).values() and session.hello_s < _SENSORS_UP_S:
            for _ in session.listen(0.25):
                pass
            session.greet()
        try:
            yield session
        finally:
            with suppress(LinkLost):
                transport.write(request("send"))
    finally:
        transport.close()
