"""Many users on one server, on loopback, as light websocket clients. Linux only."""

import asyncio
import re
import statistics
import time
from collections.abc import Awaitable, Callable
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np
from tests.light_tab import LightTab

from benchmarks.servers import free_port, running
from benchmarks.timing import Row, duration
from lobelab.study import Study

CLASS, MOVES, PAUSE_SECONDS = 30, 10, 2.0
TRIPS = 25
FIRST, ALL, AT_ONCE = 20, 200, 5

_OPTIMIZING = "page=optimizer&optimizer.method.descents=1000000"
_DRAWING = "page=random&random.count=500&random.trials=100000"


async def _opened(address: str, link: str = "") -> LightTab:
    tab = await LightTab.open(address, link)
    await tab.until(lambda: tab.drawn("pattern") >= 2)  # Coarsely, then finely.
    return tab


async def _move(tab: LightTab, theta: float) -> float:
    start = time.perf_counter()
    tab.enter("steer_theta", theta)
    await tab.until(lambda: _directivity(tab)[0] == theta)
    return time.perf_counter() - start


async def _trip(tab: LightTab, theta: float) -> tuple[float, float]:
    """The seconds from a move of the slider to its directivity, and to the next 3-D pattern."""
    start, before = time.perf_counter(), tab.drawn("pattern")
    number = await _move(tab, theta)
    await tab.until(lambda: tab.drawn("pattern") > before)
    return number, time.perf_counter() - start


def _directivity(tab: LightTab) -> tuple[float, float]:
    found = re.search(r'"value">([\d.]+) dBi</div><div class="detail">at θ ([\d.]+)°', tab.readouts)
    assert found, tab.readouts
    return float(found[2]), float(found[1])


async def _classroom(address: str, _: int) -> list[Row]:
    """Each has a spacing of its own, so that no two have the same directivity."""
    spacings, thetas = 0.4 + 0.005 * np.arange(CLASS), [25.0, *(30.0 + m for m in range(MOVES))]
    start = time.perf_counter()
    tabs = await asyncio.gather(*(_opened(address, f"array.layout.spacing={s}") for s in spacings))
    arrival, seen = time.perf_counter() - start, [set[tuple[float, float]]() for _ in tabs]

    async def student(index: int, tab: LightTab) -> list[float]:
        tab.on_change = lambda: seen[index].add(_directivity(tab))
        trips = []
        for move, theta in enumerate(thetas[1:]):
            await asyncio.sleep(
                start + PAUSE_SECONDS * (move + index / CLASS) - time.perf_counter()
            )
            trips.append(await _move(tab, theta))
        return trips

    start = time.perf_counter()
    trips = np.ravel(await asyncio.gather(*(student(*each) for each in enumerate(tabs))))
    plots = sum(tab.drawn("pattern") - 2 for tab in tabs)
    await asyncio.gather(*(tab.close() for tab in tabs))
    wrong = 0
    for spacing, readings in zip(spacings.tolist(), seen, strict=True):
        for theta, dbi in readings:
            settings = {"layout": {"spacing": spacing}, "steer_theta": theta}
            wrong += abs(Study({"array": settings}).array().directivity_dbi(theta, 60) - dbi) > 1e-6
    errors = sum(len(tab.errors) + ("last good result" in tab.readouts) for tab in tabs)
    return [
        Row(f"{CLASS} tabs open at once", f"all drawn after {duration(arrival)}"),
        Row(
            f"{CLASS} tabs, each moving a slider every {PAUSE_SECONDS:g} s",
            f"{errors} errors; {wrong} of {sum(map(len, seen))} results not the tab's own",
            "none",
            not (errors or wrong),
        ),
        Row(
            "  their round trip to the directivity",
            f"median {duration(np.median(trips))}, 95% within {duration(np.quantile(trips, 0.95))}",
        ),
        Row("  3-D patterns sent meanwhile", f"{plots} for {len(trips)} moves"),
    ]


async def _median_trips(tab: LightTab, first: float) -> list[float]:
    trips = []
    for index in range(TRIPS):
        await asyncio.sleep(0.7 + 0.003 * index)
        trips.append(await _trip(tab, first + index))
    return [statistics.median(column) for column in zip(*trips, strict=True)]


async def _beside_heavy_jobs(address: str, _: int) -> list[Row]:
    third = await _opened(address)
    idle = await _median_trips(third, 0.5)
    optimizing = await LightTab.open(address, _OPTIMIZING)
    await optimizing.until(lambda: "Run 1 is running" in optimizing.readouts)
    drawing = await LightTab.open(address, _DRAWING)
    await drawing.until(lambda: "Draw 0 is shown" in drawing.readouts)
    drawing.click("Run")
    await drawing.until(lambda: "Monte Carlo<" in drawing.readouts)
    busy = await _median_trips(third, 30.5)
    for tab in (optimizing, drawing):  # Neither has ended or stalled meanwhile.
        await tab.until(lambda tab=tab, before=tab.readouts: tab.readouts != before)
    assert "Run 1 is running" in optimizing.readouts
    await asyncio.gather(third.close(), optimizing.close(), drawing.close())
    return [
        Row(
            f"round trip to the {what}, beside the optimizer and a Monte Carlo",
            f"{duration(loaded)} against {duration(alone)} idle: {loaded / alone:.1f}×",
            "3×",
            loaded <= 3 * alone,
        )
        for what, alone, loaded in zip(("directivity", "3-D pattern"), idle, busy, strict=True)
    ]


async def _coming_and_going(address: str, pid: int) -> list[Row]:
    async def visit(number: int) -> None:
        tab = await _opened(address, f"array.layout.spacing={0.4 + number / 1000}")
        await _trip(tab, 40.0)
        await tab.close()

    async def megabytes_after(numbers: range) -> float:
        for first in numbers[::AT_ONCE]:
            await asyncio.gather(*map(visit, range(first, first + AT_ONCE)))
        await asyncio.sleep(8)  # The server tidies up a few seconds after the last tab.
        return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1e3

    early, late = await megabytes_after(range(FIRST)), await megabytes_after(range(FIRST, ALL))
    return [
        Row(
            f"memory after {ALL} tabs have come and gone",
            f"{late:,.0f} MB against {early:,.0f} MB after {FIRST}: {late / early - 1:+.0%}",
            "+20%",
            late <= 1.2 * early,
        )
    ]


def measure(part: Callable[[str, int], Awaitable[list[Row]]], *options: str) -> list[Row]:
    """On a server of its own, whose log must stay free of warnings and errors."""
    port = free_port()
    command = ["lobelab_dashboard", "serve", "--port", str(port), "--log-level", "warning"]
    with TemporaryFile("w+") as log:
        with running([*command, *options], port, stderr=log) as server:
            rows = asyncio.run(asyncio.wait_for(part(f"http://127.0.0.1:{port}/", server.pid), 600))
        log.seek(0)
        faults = log.readlines()[1:]
    return rows + [Row("  the server's log", "".join(faults)[:3000], "empty", False)] * bool(faults)


def run() -> list[Row]:
    parts = _classroom, _beside_heavy_jobs, _coming_and_going
    rows = [row for part in parts for row in measure(part)]
    return [*rows, Row("with --processes 2", ""), *measure(_classroom, "--processes", "2")]
