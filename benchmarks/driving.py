"""Starting a dashboard on loopback and using it in Chromium, for the benchmarks and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from playwright.sync_api import Browser, Locator, Page, WebSocket, sync_playwright
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

ROOT = Path(__file__).parents[1]
PATIENCE_MS = 60_000
_QUIET_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_SETTLED = """() => document.querySelector('[data-test-script-state="notRunning"]')
  && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')"""


class Server(NamedTuple):
    url: str
    pid: int


def find_chromium() -> str | None:
    """The ONESHOT_CHROMIUM setting, or else a browser on the PATH."""
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    return os.environ.get("ONESHOT_CHROMIUM") or next(filter(None, found), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET_FLAGS)
        yield browser
        browser.close()


@contextmanager
def serve(
    script: Path = ROOT / "app.py", command: Sequence[str] = (), folder: Path = ROOT, port: int = 0
) -> Iterator[Server]:
    """Run a Streamlit script, or a `command` that takes the port as its last argument."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    private = ["--server.address=127.0.0.1", "--server.headless=true", "--browser.gatherUsageStats=false"]
    command = command or [sys.executable, "-m", "streamlit", "run", str(script), *private, "--server.port"]
    with subprocess.Popen([*command, str(port)], cwd=folder, stdout=subprocess.DEVNULL) as process:
        try:
            _wait_for(port, process)
            yield Server(f"http://127.0.0.1:{port}", process.pid)
        finally:
            process.kill()


def _wait_for(port: int, process: subprocess.Popen[bytes]) -> None:
    for _ in range(600):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        if process.poll() is not None:
            break
        time.sleep(0.1)
    raise RuntimeError("The dashboard did not start.")


class Visitor:
    """One user in a browser context of their own. Every action waits for the page to finish its run."""

    def __init__(self, browser: Browser, url: str, **options: Any) -> None:
        self.context = browser.new_context(viewport={"width": 1366, "height": 768}, **options)
        self.context.set_default_timeout(PATIENCE_MS)
        self.page: Page = self.context.new_page()
        self.requested: list[str] = []
        self._finished_runs = 0
        self.page.on("request", lambda request: self.requested.append(request.url))
        self._connections: list[WebSocket] = []
        self.page.on("websocket", self._listen)
        self.open(url)

    def open(self, url: str | None = None) -> None:
        """Follow a link, or reload. A new session first asks the browser what it held, and only then shows a page."""
        if url:
            self.page.goto(url)
        else:
            self.page.reload()
        self.page.locator("h1, .js-plotly-plot").first.wait_for()
        self.page.wait_for_function(_SETTLED)

    @contextmanager
    def rerun(self) -> Iterator[None]:
        before, deadline = self._finished_runs, time.monotonic() + PATIENCE_MS / 1000
        yield
        while self._finished_runs == before:
            if time.monotonic() > deadline:
                raise TimeoutError("The page did not run again.")
            self.page.wait_for_timeout(40)
        self.page.wait_for_function(_SETTLED)

    def settle(self) -> None:
        """After an action that may or may not run the page."""
        self.page.wait_for_timeout(500)
        self.page.wait_for_function(_SETTLED)

    def stop_listening(self) -> None:
        """Relaying each message takes a core from the browser. No action can be waited for after this."""
        for connection in self._connections:
            connection.remove_listener("framereceived", self._count_runs)

    def _listen(self, connection: WebSocket) -> None:
        self._connections.append(connection)
        connection.on("framereceived", self._count_runs)

    def _count_runs(self, frame: bytes | str) -> None:
        # A quick run leaves no trace in the page's markup, so the server's messages are read instead.
        message = ForwardMsg.FromString(frame if isinstance(frame, bytes) else b"")
        if message.HasField("script_finished") and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
            self._finished_runs += 1

    @property
    def main(self) -> Locator:
        return self.page.get_by_test_id("stMain")

    @property
    def headline(self) -> Locator:
        return self.page.locator(".st-key-headline")

    @property
    def tiles(self) -> Locator:
        """The claim, the service life, the estimate and any acceleration."""
        return self.page.locator(".st-key-tiles").get_by_test_id("stColumn")

    def go(self, title: str) -> None:
        with self.rerun():
            self.page.get_by_role("link", name=title, exact=True).first.click()

    def tab(self, name: str) -> None:
        with self.rerun():
            self.page.get_by_role("tab", name=name, exact=True).click()

    def press(self, name: str) -> None:
        with self.rerun():
            self.page.get_by_role("button", name=name).first.click()

    def unfold(self, title: str) -> None:
        self.page.locator("summary").filter(has_text=title).first.click()
        self.page.wait_for_timeout(600)

    def pick(self, label: str, option: str) -> None:
        box = self.page.get_by_role("combobox", name=label).first
        # Scrolling closes an open list, so it has to be over before the click.
        box.evaluate("box => box.scrollIntoView({block: 'center', behavior: 'instant'})")
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        box.click()
        with self.rerun():
            self.page.get_by_role("option", name=option).first.click()

    def fill(self, label: str, value: float | str) -> None:
        field = self.page.get_by_role("spinbutton", name=label).or_(self.page.get_by_role("textbox", name=label)).first
        field.fill(str(value))
        with self.rerun():
            field.press("Enter")

    def slide(self, key: str) -> None:
        """Move the slider with a key: Home, End, PageUp, ArrowRight and so on."""
        with self.rerun():
            self.page.get_by_role("slider").press(key)

    def exclude(self, line: int, reason: str) -> None:
        self.page.get_by_role("button", name=f"Exclude line {line}").click()
        self.page.get_by_role("textbox", name="What went wrong").fill(reason)
        self.press("Exclude it")

    def upload(self, name: str, content: bytes, into: Locator | None = None) -> None:
        with self.rerun():
            (into or self.main).locator("input[type=file]").set_input_files(
                {"name": name, "mimeType": "text/plain", "buffer": content}
            )

    def download(self, name: str) -> bytes:
        with self.page.expect_download() as started, self.rerun():
            self.main.get_by_role("button", name=name).first.click()
        return started.value.path().read_bytes()
