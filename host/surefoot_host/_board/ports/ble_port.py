"""A board's Nordic UART service through bleak, which reconnects when the wearer comes back in reach."""

import asyncio
import queue
import re
import threading
import time
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, TypeVar

from surefoot_device._link.ble_service import (
    CONFIRM,
    FROM_BOARD,
    SERVICE,
    SMALLEST_PACKET_BYTES,
    TO_BOARD,
    WIDEST_WINDOW,
)
from surefoot_host._base.errors import SurefootError
from surefoot_host._board.ports.keys import proof_for
from surefoot_host._board.ports.transport import READ_WAIT_S

try:
    import bleak
    from bleak.exc import BleakError
except ImportError as error:
    raise SurefootError("Bluetooth needs bleak: pip install 'surefoot[ble]'.") from error

_SCAN_S = 4.0
_RETRY_S = 0.5
_QUIET_S = 0.7
_CHALLENGE = re.compile(rb"SFKEY ([0-9a-f]{8}) ([0-9a-f]{24})\n")
_RADIO_ERRORS = (BleakError, OSError, EOFError)
_Result = TypeVar("_Result")


class BleTransport:
    """bleak lives on an event loop in a thread of its own, so that this also works in a notebook."""

    patience_s = 30.0

    def __init__(self, name: str) -> None:
        self.name = f"ble:{name}" if name else "ble"
        self._packets: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._client: bleak.BleakClient | None = None
        self._tasks: list[asyncio.Task[None]] = []
        self._tail = b""  # of what was read, in which a challenge may have begun
        self._unconfirmed = 0
        self._arrived = asyncio.Event()
        self._writing = asyncio.Lock()  # older firmware would choke on a confirmation inside a request
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        try:
            self._call(self._open(name))
        except BaseException:
            self.close()
            raise

    def read(self) -> bytes:
        try:
            data = self._packets.get(timeout=READ_WAIT_S)
        except queue.Empty:
            return b""
        data += b"".join(self._packets.get() for _ in range(self._packets.qsize()))
        *challenges, self._tail = _CHALLENGE.split(self._tail[-64:] + data)
        if challenges:
            self.write(proof_for(*challenges[-2:]))
        return data

    def write(self, data: bytes) -> None:
        with suppress(*_RADIO_ERRORS):  # out of reach: the session asks again when it hears nothing
            self._call(self._write(data))

    def now_s(self) -> float:
        return time.monotonic()

    def close(self) -> None:
        with suppress(*_RADIO_ERRORS):
            self._call(self._hang_up())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def _call(self, work: Coroutine[Any, Any, _Result]) -> _Result:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _open(self, name: str) -> None:
        try:
            device = await _find(name)
            await self._connect(device)
        except _RADIO_ERRORS as error:
            raise SurefootError(
                f"Bluetooth failed ({error or type(error).__name__}). Is it switched on in this computer?"
            ) from error
        self._tasks += map(asyncio.create_task, (self._stay_connected(device.address), self._confirm()))

    async def _connect(self, device: Any) -> None:
        self._client = client = bleak.BleakClient(device)
        await client.connect()
        try:
            await client.start_notify(FROM_BOARD, self._on_packet)
            await self._write(CONFIRM + b"\n")  # a board with a key waits for a first word
        except _RADIO_ERRORS:
            await client.disconnect()
            raise

    def _on_packet(self, _: object, packet: bytearray) -> None:
        self._packets.put(bytes(packet))
        self._unconfirmed += 1
        self._arrived.set()

    async def _confirm(self) -> None:
        """The board sends only a few packets ahead of these confirmations."""
        while True:
            try:
                async with asyncio.timeout(_QUIET_S):  # Python 3.11's wait_for can swallow a cancellation
                    await self._arrived.wait()
            except TimeoutError:  # if this computer dropped packets, the board is still waiting for them
                await self._send_confirmations(WIDEST_WINDOW)
                await self._arrived.wait()
            self._arrived.clear()
            count, self._unconfirmed = self._unconfirmed, 0
            await self._send_confirmations(count)

    async def _send_confirmations(self, count: int) -> None:
        with suppress(*_RADIO_ERRORS):
            await self._write(CONFIRM * min(count, WIDEST_WINDOW), response=False)

    async def _stay_connected(self, address: str) -> None:
        while True:
            await asyncio.sleep(_RETRY_S)
            if self._client is None or not self._client.is_connected:
                with suppress(*_RADIO_ERRORS):
                    await self._connect(address)

    async def _write(self, data: bytes, response: bool = True) -> None:
        async with asyncio.timeout(5), self._writing:
            for start in range(0, len(data), SMALLEST_PACKET_BYTES):
                if self._client is not None and self._client.is_connected:
                    packet = data[start : start + SMALLEST_PACKET_BYTES]
                    await self._client.write_gatt_char(TO_BOARD, packet, response=response)

    async def _hang_up(self) -> None:
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)
        if self._client is not None:
            await asyncio.wait_for(self._client.disconnect(), 5)


async def _find(name: str) -> Any:
    """The one board with this name or address. Many other gadgets offer the same service."""
    heard = await bleak.BleakScanner.discover(_SCAN_S, return_adv=True, service_uuids=[SERVICE])
    named = [(device, data.local_name or device.name or "") for device, data in heard.values()]
    wanted = (name or "Surefoot").casefold()
    found = [device for device, called in named if wanted in (called.casefold(), device.address.casefold())]
    if len(found) == 1:
        return found[0]
    in_reach = ", ".join(f"{called} ({device.address})" for device, called in named) or "none"
    if found:
        raise SurefootError(f"several boards answer to that name: {in_reach}. Use --port ble:ADDRESS.")
    raise SurefootError(
        f"no board called {name or 'Surefoot'} is in reach (heard: {in_reach}). "
        'Is it switched on, with "bluetooth" in its wiring? Choose another with --port ble:NAME.'
    )
