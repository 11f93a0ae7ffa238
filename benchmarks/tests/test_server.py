import sys
import unittest
from pathlib import Path

from harness.machine import BenchmarkError
from harness.server import HOST, Request, Session, drive

ECHO = f"""
import http.server, signal, sys

class Echo(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(201)
        self.end_headers()
        self.wfile.write(body)

signal.signal(signal.SIGTERM, lambda *_: sys.exit("exit hook ran"))
server = http.server.HTTPServer(("{HOST}", 0), Echo)
print(f"port {{server.server_port}}.", flush=True)
server.serve_forever()
"""


def run(program: str, request: Request) -> str:
    return drive([sys.executable, "-c", program], Path.cwd(), Session(r"port (\d+)\.", (request,)))


class ServerTest(unittest.TestCase):
    def test_the_output_has_what_the_server_prints_as_it_stops(self) -> None:
        self.assertIn("exit hook ran", run(ECHO, Request("/", "[1]", 201, "1")))

    def test_a_wrong_status_or_answer_is_an_error(self) -> None:
        for request in (Request("/", "[1]", 200), Request("/", "[1]", 201, "2")):
            with self.assertRaisesRegex(BenchmarkError, "POST / gave 201"):
                run(ECHO, request)

    def test_a_server_that_ends_at_once_is_an_error_with_its_output(self) -> None:
        with self.assertRaisesRegex(BenchmarkError, "no database"):
            run("print('no database')", Request("/"))
