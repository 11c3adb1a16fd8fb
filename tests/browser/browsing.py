"""Serve a folder under a sub-path, and list what is wrong with one of its pages."""

import re
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from html import unescape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urldefrag, urlsplit

ROOT = Path(__file__).resolve().parents[2]
SITE = ROOT / "_site"
SUB_PATH = "/some/sub-path/"
PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 900}
INSPECT = Path(__file__).with_name("inspect.js").read_text(encoding="utf-8")


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.path.startswith(SUB_PATH):
            self.path = self.path.removeprefix(SUB_PATH[:-1])
            super().do_GET()
        else:
            self.send_error(404)

    def log_message(self, *_):
        pass


@contextmanager
def serve(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        finally:
            server.shutdown()


@cache
def anchors(file):
    return set(map(unescape, re.findall(r'\sid="([^"]*)"', file.read_text(encoding="utf-8"))))


def link_faults(links, site, folder):
    """Links to other hosts are not followed."""
    for link in links:
        address, anchor = urldefrag(link)
        if urlsplit(address).netloc != urlsplit(site).netloc:
            continue
        file = folder / unquote(urlsplit(address).path.removeprefix(SUB_PATH))
        file = file / "index.html" if file.is_dir() else file
        if not address.startswith(site) or not file.is_file():
            yield f"broken link: {link}"
        elif anchor and unquote(anchor) not in anchors(file):
            yield f"broken anchor: {link}"


def faults_of(page, site, folder, name, is_lesson):
    """Everything wrong with a page, each as "kind: detail". `folder` is what is served at `site`."""
    faults = []

    def on_request(request):
        if not request.url.startswith((site, "data:", "blob:")):
            faults.append(f"request outside the site: {request.url}")

    def on_console(message):
        if message.type == "error":
            faults.append(f"console error: {message.text} {message.location['url']}")

    def on_error(error):
        faults.append(f"script error: {error}")

    with ExitStack() as listeners:
        for event, listener in {"request": on_request, "console": on_console, "pageerror": on_error}.items():
            page.on(event, listener)
            listeners.callback(page.remove_listener, event, listener)
        page.set_viewport_size(PHONE)
        page.goto(site + name)
        found = page.evaluate(INSPECT, is_lesson)
        page.set_viewport_size(DESKTOP)
        faults += page.evaluate(INSPECT, is_lesson)["faults"]
    return [*faults, *found["faults"], *link_faults(found["links"], site, folder)]
