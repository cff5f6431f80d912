"""A MIPLIB mirror on loopback, which fails on request."""

import gzip
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def mirror(model, script):
    """`script` lists, by path, how to answer each request in turn. Yields the address and the requests."""
    body, requests = gzip.compress(model.encode()), []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            answer = (script.get(self.path) or [404]).pop(0)
            if isinstance(answer, int):
                return self.send_error(answer)
            if answer == "stall":
                return time.sleep(1)
            self.send_response(200)
            if answer in ("whole", "cut"):
                self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write({"whole": body, "page": b"<html>Moved</html>"}.get(answer, body[:-20]))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()
