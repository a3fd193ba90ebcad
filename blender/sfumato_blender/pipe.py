"""The renderer's process. The messages are described in apps/cli/blender_pipe.h."""

import contextlib
import io
import json
import queue
import subprocess
import threading
import weakref
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

PROTOCOL = 1
GREETING = f'{{"protocol":{PROTOCOL}}}\n'.encode()


class RendererError(Exception):
    """There is no picture. The message is one line for the artist."""


@dataclass
class Picture:
    rgba: Any  # height x width x 4, from the top row down.
    depth: Any  # height x width x 1, or None.


def _read_floats(stream: io.BufferedReader, *shape: int) -> Any:
    values = np.empty(shape, np.float32)
    if stream.readinto(values.data.cast("B")) != values.nbytes:
        raise EOFError
    return values


def _listen(process: "subprocess.Popen[bytes]", program: str, messages: "queue.SimpleQueue[dict[str, Any]]") -> None:
    """Runs on a thread of its own, and so touches nothing of Blender's."""
    with cast(io.BufferedReader, process.stdout) as stream:
        if stream.readline(len(GREETING)) != GREETING:
            process.kill()
            process.wait()
            messages.put({"error": f"{program} does not match this add-on; install both from one release of Sfumato"})
            return
        with contextlib.suppress(EOFError, ValueError):
            for line in stream:
                message = json.loads(line)
                if "width" in message:
                    size = message["height"], message["width"]
                    rgba = _read_floats(stream, *size, 4)
                    message["picture"] = Picture(rgba, _read_floats(stream, *size, 1) if message["depth"] else None)
                messages.put(message)
    messages.put({"error": f"the renderer stopped with status {process.wait()}; it may have run out of memory"})


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with contextlib.suppress(OSError):
        cast(io.BufferedWriter, process.stdin).close()
    process.wait()


class Renderer:
    """One process, which keeps its loaded files and its light passes from frame to frame. It ends with this object."""

    def __init__(self, program: str) -> None:
        try:
            # In a session of its own, so that Ctrl-C reaches Blender alone, which then cancels the frame.
            self._process = subprocess.Popen(
                [program, "blender-pipe"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
        except OSError as error:
            raise RendererError(f"cannot start {program}: {error.strerror}") from error
        self.close = weakref.finalize(self, _end, self._process)
        self._messages: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._id = 0
        self.progress = 0.0
        self.warnings: list[str] = []
        threading.Thread(target=_listen, args=(self._process, program, self._messages), daemon=True).start()

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    @property
    def has_news(self) -> bool:
        return not self._messages.empty()

    def start(self, scene: dict[str, Any], region: tuple[int, int, int, int], quality: str, threads: int) -> None:
        """Cancels the frame in hand, if there is one."""
        self._id += 1
        self.progress = 0.0
        request = {"id": self._id, "scene": json.dumps(scene), "region": region, "quality": quality, "threads": threads}
        stream = cast(io.BufferedWriter, self._process.stdin)
        with contextlib.suppress(BrokenPipeError):  # The listener says why.
            stream.write(json.dumps(request).encode() + b"\n")
            stream.flush()

    def result(self, wait_seconds: float = 0) -> Picture | None:
        """The picture of the last frame started. None if it is not there yet, though its progress may be."""
        try:
            message = self._messages.get(timeout=wait_seconds)
            while True:
                if "warning" in message:
                    self.warnings.append(message["warning"])
                elif message.get("id", self._id) == self._id:
                    if "error" in message:
                        raise RendererError(message["error"])
                    if "picture" in message:
                        return cast(Picture, message["picture"])
                    self.progress = message["progress"]
                message = self._messages.get_nowait()
        except queue.Empty:
            return None
