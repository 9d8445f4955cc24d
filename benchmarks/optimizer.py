"""Costa's case, sincos(0,1) toward (45°, 45°), over five seeds."""

from collections.abc import Iterator
from statistics import median

from benchmarks.timing import Row
from lobelab import elements
from lobelab.optimize import Problem, best, search
from lobelab.study.publications.costa import GA_STALL_DBI

SEEDS = range(5)
BEST_KNOWN = {6: 12.559, 8: 14.158, 9: 14.788, 12: 16.244, 16: 17.777, 25: 20.060, 36: 21.888}
BEST_KNOWN |= {64: 24.757, 240: 31.160}


def costa(count: int) -> Problem:
    return Problem(count, elements.SinCos(0, 1), (45, 45))


def spread(runs: list) -> str:
    levels = sorted(run.directivity_dbi for run in runs)
    seconds, evaluations = (
        median(getattr(run, n) for run in runs) for n in ("seconds", "evaluations")
    )
    dbi = ", ".join(f"{level:.3f}" for level in levels[::2])
    return f"{dbi} dBi; {seconds:.2f} s, {evaluations:,} evaluations"


def run() -> Iterator[Row]:
    best(costa(3))
    for count, known in BEST_KNOWN.items():
        runs = [best(costa(count), seed=seed) for seed in SEEDS]
        goal = known - (0.02 if count <= 36 else 0.1)
        reached = sum(run.directivity_dbi >= goal for run in runs)
        yield Row(
            f"gradient, N = {count}", spread(runs), f"{goal:.3f}: {reached} of 5", reached >= 4
        )
    for count, printed in ((n, float(text)) for n, text in GA_STALL_DBI.items()):
        for method in ("ga", "ga-marginal", "ga-stall"):
            runs = [best(costa(count), method, seed=seed) for seed in SEEDS]
            yield Row(f"{method}, N = {count}", spread(runs))
        passes = [
            next(s for s in search(costa(count), seed=seed) if s.best_dbi > printed)
            for seed in SEEDS
        ]
        ours, theirs = (median(run.evaluations for run in group) for group in (passes, runs))
        seconds = median(step.seconds for step in passes)
        measured = f"{ours:,} evaluations in {1e3 * seconds:.0f} ms: {theirs / ours:,.0f}× fewer"
        yield Row(f"passing {printed} dBi, N = {count}", measured, "20×", theirs >= 20 * ours)
