"""Drives the system's Firefox over WebDriver BiDi. Playwright works only with a build of its own."""

import contextlib
import itertools
import json
import subprocess
import time

from websockets.sync.client import connect

PATIENCE = 60
ENTER, ESCAPE, RIGHT = "\ue007", "\ue00c", "\ue014"


@contextlib.contextmanager
def started(executable, profile):
    profile.mkdir()
    command = [executable, "--headless", "--no-remote", "--profile", str(profile), "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            server = eventually(
                lambda: json.loads((profile / "WebDriverBiDiServer.json").read_text()), (OSError, ValueError)
            )
            with connect(f"ws://127.0.0.1:{server['ws_port']}/session", proxy=None, max_size=None) as socket:
                yield Firefox(socket)
        finally:
            process.terminate()


def eventually(attempt, failures=AssertionError):
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            return attempt()
        except failures:
            if time.monotonic() > deadline:
                raise
        time.sleep(0.05)


class Firefox:
    """One tab. `errors` holds what has been logged to its console as an error."""

    def __init__(self, socket):
        self._socket, self._numbers, self.errors = socket, itertools.count(1), []
        self._send("session.new", capabilities={})
        self._send("session.subscribe", events=["log.entryAdded"])
        self._tab = self._send("browsingContext.create", type="tab")["context"]
        self._send("browsingContext.setViewport", context=self._tab, viewport={"width": 1280, "height": 900})

    def _send(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(PATIENCE))).get("id") != number:
            if message["params"]["level"] == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def open(self, url):
        self._send("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def evaluate(self, script):
        wrapped = f"JSON.stringify(({script}) ?? null)"
        outcome = self._send("script.evaluate", expression=wrapped, target={"context": self._tab}, awaitPromise=False)
        assert outcome["type"] == "success", outcome
        return json.loads(outcome["result"]["value"])

    def expect(self, selector, *texts):
        """Waits until the elements have exactly these texts."""

        def check():
            assert self.evaluate(f"{_all(selector)}.map((one) => one.textContent)") == list(texts)

        eventually(check)

    def drag(self, selector, *points, text=""):
        """Presses at the first point and releases at the last. They are fractions of the element."""
        element = f"{_all(selector)}.find((one) => one.textContent.includes({json.dumps(text)}))"
        box = eventually(
            lambda: self.evaluate(
                f"({element}.scrollIntoView({{block: 'nearest'}}), {element}.getBoundingClientRect())"
            )
        )
        first, *rest = [
            {"type": "pointerMove", "x": round(box["x"] + x * box["width"]), "y": round(box["y"] + y * box["height"])}
            for x, y in points
        ]
        self._act("pointer", [first, {"type": "pointerDown", "button": 0}, *rest, {"type": "pointerUp", "button": 0}])

    def click(self, selector, text=""):
        self.drag(selector, (0.5, 0.5), text=text)

    def type(self, keys):
        self._act("key", [{"type": way, "value": key} for key in keys for way in ("keyDown", "keyUp")])

    def _act(self, device, actions):
        self._send(
            "input.performActions", context=self._tab, actions=[{"type": device, "id": device, "actions": actions}]
        )
        self._send("input.releaseActions", context=self._tab)


def _all(selector):
    return f"[...document.querySelectorAll({json.dumps(selector)})]"
