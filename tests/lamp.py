"""A server on loopback that stands in for a lamp or a messaging service."""

import threading
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


@dataclass
class Request:
    method: str
    path: str
    headers: Message
    body: bytes


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        lamp = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        lamp.requests.append(Request(self.command, self.path, self.headers, body))
        lamp.asked.set()
        lamp.answering.wait(30)
        self.send_response(lamp.status)
        self.send_header("Location", f"{lamp.url}/elsewhere")
        self.end_headers()

    do_GET = do_POST

    def log_message(self, *arguments):
        pass


class Lamp(ThreadingHTTPServer):
    """Keeps its `requests`, and gives `status` while `answering` is set. Use it in a `with` block."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.status = [], 200
        self.asked, self.answering = threading.Event(), threading.Event()
        self.answering.set()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def name_in(self, folder):
        """Give a participant the actions Lamp and Message, which both come here."""
        text = (Path(__file__).parent / "fixtures/actions-v1.yaml").read_text(encoding="utf-8")
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "actions.yaml").write_text(text.replace("PORT", str(self.server_port)), encoding="utf-8")

    def handle_error(self, request, client_address):
        """A client that has given up is no error."""

    def __exit__(self, *error):
        self.answering.set()
        self.shutdown()
        self.server_close()
