from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from surefoot_host._web import access
from surefoot_host._web.feed import Feed
from surefoot_host._web.recorder import Recorder
from surefoot_host._web.server import serving
from tools.web.chromium import NoBrowser, chromium


@pytest.fixture(autouse=True)
def own_folder_and_port(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(access, "USUAL_PORT", 0)


@pytest.fixture
def serve(tmp_path):
    """`serve()` gives the page's server, with a board whose messages the test supplies through `hear`."""
    with ExitStack() as every:

        def start(share=False, hello=None):
            feed, recorder, own = Feed(), Recorder(tmp_path / "walks"), every.enter_context(ExitStack())
            feed.meet("COM5", hello or {"sensors": {"strain": "hx711"}}, simulated=False)
            recorder.meet(["strain"], simulated=False)
            door = own.enter_context(access.listening(share))
            own.callback(recorder.stop)
            own.enter_context(serving(door, feed, recorder))

            def hear(*messages):
                recorder.add(messages, 0)
                feed.add(messages, 0)

            return SimpleNamespace(
                address=door.addresses[0], door=door, feed=feed, recorder=recorder, hear=hear, stop=own.close
            )

        yield start


@pytest.fixture(scope="module")
def browser():
    try:
        with chromium() as launched:
            yield launched
    except NoBrowser as reason:
        pytest.skip(str(reason))


@pytest.fixture
def visit(browser):
    """`visit(address)` gives a page. It fails the test if its script fails, or it fetches from elsewhere."""
    from playwright.sync_api import expect

    expect.set_options(timeout=40_000)
    troubles = []
    context = browser.new_context(reduced_motion="reduce", has_touch=True)  # less motion spares the processor

    def open_page(address, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("pageerror", troubles.append)
        page.on("console", lambda line: "Content Security" in line.text and troubles.append(line.text))
        page.on("request", lambda ask: ask.url.startswith((address, "data:")) or troubles.append(ask.url))
        page.goto(address)
        page.expect = lambda selector: expect(page.locator(selector))
        page.overflows = lambda: page.evaluate("document.documentElement.scrollWidth > innerWidth")
        page.pixels = lambda selector: page.locator(selector).evaluate("canvas => canvas.toDataURL()")
        return page

    yield open_page
    context.close()
    assert troubles == []
