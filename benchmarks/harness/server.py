"""Runs a workload that is a server: starts it, sends it requests on loopback, and stops it."""

import contextlib
import http.client
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from .machine import BenchmarkError, Command
from .process import TIME_LIMIT

HOST = "127.0.0.1"
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Request:
    """A GET, or with a JSON body a POST, with the status and a part of the answer to expect."""

    path: str
    body: str | None = None
    status: int = 200
    answer: str = ""


@dataclass(frozen=True)
class Session:
    """The requests, and a pattern for the output that says, in its group, which port is open."""

    ready: str
    requests: tuple[Request, ...]


def drive(command: Command, cwd: Path, session: Session) -> str:
    """The output of the server, which ends by SIGTERM so that its exit hooks run."""
    with tempfile.NamedTemporaryFile() as output:
        log = Path(output.name)
        child = subprocess.Popen(
            command, cwd=cwd, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
        try:
            port = _await_port(child, log, session.ready)
            for request in session.requests:
                _send(request, port)
            child.terminate()
            child.wait(TIME_LIMIT)
        except (OSError, http.client.HTTPException, subprocess.TimeoutExpired) as error:
            raise BenchmarkError(f"the server failed: {error}\n{_read(log)[-2000:]}") from error
        finally:
            child.kill()
            child.wait()
        return _read(log)


def _read(log: Path) -> str:
    return log.read_text(errors="replace")


def _await_port(child: subprocess.Popen[bytes], log: Path, ready: str) -> int:
    deadline = time.monotonic() + TIME_LIMIT
    while child.poll() is None and time.monotonic() < deadline:
        if match := re.search(ready, _read(log)):
            return int(match[1])
        time.sleep(_POLL_SECONDS)
    raise BenchmarkError(f"the server never printed `{ready}`:\n{_read(log)[-2000:]}")


def _send(request: Request, port: int) -> None:
    method = "GET" if request.body is None else "POST"
    headers = {} if request.body is None else {"Content-Type": "application/json"}
    with contextlib.closing(http.client.HTTPConnection(HOST, port, TIME_LIMIT)) as connection:
        connection.request(method, request.path, request.body, headers)
        response = connection.getresponse()
        answer = response.read().decode(errors="replace")
    if response.status != request.status or request.answer not in answer:
        raise BenchmarkError(
            f"{method} {request.path} gave {response.status} `{answer}`,"
            f" not {request.status} with `{request.answer}`"
        )
