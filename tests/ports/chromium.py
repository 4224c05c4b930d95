"""Drives headless Chromium through its own protocol, over a pair of pipes."""

import base64
import contextlib
import json
import os
import subprocess
import time
from pathlib import Path

KEYS = {"Tab": 9, "Enter": 13, " ": 32, "ArrowDown": 40}
FLAGS = (
    "--headless --no-sandbox --disable-gpu --disable-background-networking --remote-debugging-pipe"
)


class Browser:
    def __init__(self, folder: Path) -> None:
        self.events, self._sent, self._unread, self._session = [], 0, b"", None
        theirs_in, self._out = os.pipe()
        self._in, theirs_out = os.pipe()
        command = (
            f'exec chromium {FLAGS} --user-data-dir="$0" about:blank 3<&0 4>&1 >/dev/null 2>&1'
        )
        words = ["sh", "-c", command, folder / "profile"]
        self._process = subprocess.Popen(words, stdin=theirs_in, stdout=theirs_out)
        os.close(theirs_in)
        os.close(theirs_out)
        self.send("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
        self._attach(self.send("Target.createTarget", url="about:blank")["targetId"])
        self.send("Emulation.setFocusEmulationEnabled", enabled=True)

    def _attach(self, target: str) -> None:
        attached = self.send("Target.attachToTarget", targetId=target, flatten=True)
        self._session = attached["sessionId"]
        for domain in ("Page", "Network", "Runtime", "Log"):
            self.send(f"{domain}.enable")

    def close(self) -> None:
        os.close(self._out)
        self._process.wait()

    def send(self, method: str, **params):
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": params}
        if self._session:
            message["sessionId"] = self._session
        os.write(self._out, json.dumps(message).encode() + b"\0")
        while (reply := self._receive()).get("id") != self._sent:
            self.events.append(reply)
        if "error" in reply:
            raise RuntimeError(f"{method}: {reply['error']}")
        return reply["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            more = os.read(self._in, 1 << 20)
            if not more:
                raise RuntimeError("Chromium has ended")
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def value(self, expression: str):
        reply = self.send(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        if "exceptionDetails" in reply:
            raise RuntimeError(f"{expression}: {reply['result'].get('description')}")
        return reply["result"].get("value")

    def wait_for(self, expression: str, seconds: float = 120) -> None:
        end = time.monotonic() + seconds
        while not self.value(f"Boolean({expression})"):
            if time.monotonic() > end:
                raise TimeoutError(expression)
            time.sleep(0.02)

    def open(self, page: Path) -> None:
        self.send("Page.navigate", url="about:blank")
        self.wait_for("location.protocol == 'about:'")
        self.send("Page.navigate", url=page.as_uri())
        self.wait_for("location.protocol == 'file:' && document.readyState == 'complete'")

    @contextlib.contextmanager
    def in_frame(self):
        """A sandboxed frame has a process of its own."""
        targets = self.send("Target.getTargets")["targetInfos"]
        (frame,) = (one["targetId"] for one in targets if one["type"] == "iframe")
        page, self._session = self._session, None
        self._attach(frame)
        yield
        self._session = page

    def press(self, *keys: str) -> None:
        """Any other word is typed."""
        for key in keys:
            for one in [key] if key in KEYS else key:
                text = {"Enter": "\r"}.get(one, one if len(one) == 1 else "")
                event = {"key": one, "windowsVirtualKeyCode": KEYS.get(one, 0)}
                self.send("Input.dispatchKeyEvent", type="keyDown", text=text, **event)
                self.send("Input.dispatchKeyEvent", type="keyUp", **event)

    def drop(self, path: Path) -> None:
        data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        for stage in ("dragEnter", "dragOver", "drop"):
            self.send("Input.dispatchDragEvent", type=stage, x=200, y=200, data=data)

    def photograph(self, path: Path, width: int, height: int) -> None:
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.send("Emulation.setDeviceMetricsOverride", **size)
        time.sleep(0.5)
        path.write_bytes(base64.b64decode(self.send("Page.captureScreenshot")["data"]))
