"""Which sites' pages may open a tab's websocket."""

import ipaddress
import re
import socket
from collections.abc import Iterable
from fnmatch import fnmatchcase
from urllib.parse import urlsplit

from lobelab.errors import InputError

_PORTS = {"http": 80, "https": 443}


class Origins:
    """Those `listed`, and the server's own pages under an IP address or the machine's name.

    Any other name might be a stranger's, made to point here so that its pages pass for ours.
    """

    def __init__(self, listed: Iterable[str], address: str) -> None:
        self._listed = [_checked(origin) for origin in listed]
        machine = socket.gethostname().lower()
        short = machine.partition(".")[0]
        self._names = {"localhost", address.lower(), machine, short, f"{short}.local"}

    def knows(self, name: str) -> bool:
        """Whether a page that was asked for under that host name could connect."""
        return self._is_ours(name) or any(fnmatchcase(name, each) for each, _ in self._listed)

    def allows(self, origin: str, host: str) -> bool:
        """From the headers Origin and Host."""
        try:
            parts = urlsplit(origin.lower())
            name, port = parts.hostname or "", parts.port or _PORTS.get(parts.scheme)
        except ValueError:
            return False
        if parts.netloc == host.lower() and self._is_ours(name):
            return True
        return any(fnmatchcase(name, each) and at in (None, port) for each, at in self._listed)

    def _is_ours(self, name: str) -> bool:
        try:
            ipaddress.ip_address(name.strip("[]"))
        except ValueError:
            return name in self._names
        return True


def _checked(origin: str) -> tuple[str, int | None]:
    form = r"(?:https?://)?(?:([\w.*-]+)|\[([\da-f:.]+)\])(?::(\d{1,5}))?/?"
    if not (found := re.fullmatch(form, origin.lower())):
        raise InputError(
            f'--allow-origin takes a host, such as lab.example.org or lab:8443, not "{origin}".'
        )
    return found[1] or found[2], int(found[3]) if found[3] else None
