"""10,000 draws of 128 nodes on 721 directions, against chunked NumPy."""

import sys
import time
from collections import deque
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.timing import Row, faster, peak_mb, seconds
from lobelab.ensembles import Cut, Disc, Ensemble, monte_carlo

SWARM, TRIALS = Ensemble(Disc(5), 128), 10_000
DIRECTIONS = Cut(SWARM).directions(np.linspace(-180, 180, 721))


def ours(trials: int = TRIALS) -> np.ndarray:
    return deque(monte_carlo(SWARM, trials, directions=DIRECTIONS), maxlen=1)[0].mean


def with_numpy(chunk: int = 10) -> np.ndarray:
    q, total = 2 * np.pi * (DIRECTIONS - [1, 0, 0]).T, np.zeros(len(DIRECTIONS))
    for seed in range(TRIALS // chunk):
        positions = SWARM.law.sample(chunk * SWARM.count, seed).reshape(chunk, -1, 3)
        total += (np.abs(np.exp(1j * (positions @ q)).mean(axis=1)) ** 2).sum(axis=0)
    return total / TRIALS


def run() -> Iterator[Row]:
    start = time.perf_counter()
    with_numpy()  # It takes most of a minute, so it runs once.
    theirs = time.perf_counter() - start
    yield faster("Monte Carlo against NumPy", seconds(ours), theirs, 10)
    if sys.platform == "linux":
        used = peak_mb(partial(ours, 1), ours)
        yield Row("Monte Carlo: memory", f"{used:,.0f} MB", "under 300 MB", used < 300)
