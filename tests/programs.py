"""Finds the programs that tests run. As a script, it installs those that are missing."""

import os
import shutil
import subprocess
import sys

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]


def chromium():
    """The browser named by CHROMIUM or found on the PATH; None leaves it to Playwright."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def install():
    found = {"chromium": chromium(), "nec2c": shutil.which("nec2c")}
    missing = [package for package, path in found.items() if not path]
    if missing and shutil.which("apt-get") and os.geteuid() == 0:
        environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        for step in (["update"], ["install", "-y", *missing]):
            subprocess.run(["apt-get", "-qq", *step], check=True, env=environment)
    elif "chromium" in missing:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    install()
