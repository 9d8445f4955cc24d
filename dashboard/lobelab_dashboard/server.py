"""The web server."""

import errno
import logging
import re
import socket
import threading
import warnings
import webbrowser

import panel as pn
from tornado.web import RequestHandler
from tornado.websocket import WebSocketClosedError

from lobelab import Array, PrecisionWarning, elements, layouts
from lobelab.cli.console import tell
from lobelab.errors import InputError
from lobelab.study.array_design import ArrayDesign
from lobelab_dashboard.app import create_app

_EVERY_ADDRESS = ("0.0.0.0", "::", "")


class _Health(RequestHandler):
    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.write({"status": "ok"})

    def head(self) -> None:
        self.set_header("Cache-Control", "no-store")


def run(address: str, port: int, prefix: str = "", *, for_desktop: bool = False) -> None:
    """Serve until interrupted. For the desktop, take another port if need be and open a browser."""
    prefix = prefix.strip("/")
    if not re.fullmatch(r"[\w\-./~]*", prefix, re.ASCII):
        raise InputError(
            f'--prefix takes a path of letters and digits, such as /lab, not "{prefix}".'
        )
    prefix = f"/{prefix}" if prefix else ""
    # The page says so itself, to the user whom it concerns.
    warnings.simplefilter("ignore", PrecisionWarning)
    logging.getLogger("asyncio").addFilter(_is_worth_logging)
    port = _usable_port(address, port, for_desktop)
    server = pn.serve(
        {"/": create_app},
        address=address,
        port=port,
        prefix=prefix,
        websocket_origin=_origins(address, port),
        extra_patterns=[("/health", _Health)],
        title="lobelab",
        location=False,  # The study bar keeps the address.
        show=False,
        start=False,
        verbose=False,
        # Short, to free a closed tab's memory, yet long enough for a slow browser to connect.
        check_unused_sessions_milliseconds=2000,
        unused_session_lifetime_milliseconds=30_000,
    )
    host = "localhost" if address in (*_EVERY_ADDRESS, "127.0.0.1") else address
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}{prefix}/"
    server.start()
    threading.Thread(target=_compile_kernels, daemon=True).start()
    tell(f"lobelab is at {url} (Ctrl-C stops it)")
    if for_desktop:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    try:
        server.run_until_shutdown()
    finally:
        pn.state.kill_all_servers()


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes while an update is on its way is no fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _usable_port(address: str, port: int, may_change: bool) -> int:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        with socket.create_server((address, port), family=family) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        if may_change:
            return _usable_port(address, 0, False)
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is in use. Choose another with --port.") from None
        raise InputError(f"Cannot listen on {address}, port {port}: {error.strerror}.") from None


def _origins(address: str, port: int) -> list[str]:
    """The names under which a browser may have reached this server."""
    if address in _EVERY_ADDRESS or ":" in address:
        return ["*"]
    names = (
        {address, "localhost"} if address.startswith("127.") else {address, socket.gethostname()}
    )
    return [
        f"{name}:{port}" for name in names | ({"127.0.0.1"} if address == "localhost" else set())
    ]


def _compile_kernels() -> None:
    """Load or compile the kernels while the browser starts, the first page's first."""
    design = ArrayDesign()
    design.build()[0].metrics(design.observed)
    for element in (elements.Isotropic(), elements.Dipole()):
        Array(layouts.rectangle(2, 2), element=element).directivity_dbi(0, 0)
