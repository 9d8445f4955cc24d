"""`lobelab run`: computing a saved study."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from lobelab.cli.console import (
    AsJson,
    Scheduler,
    cluster_at,
    last_of,
    plain_errors,
    print_json,
    tell,
)

StudyPath = Annotated[Path, Argument(metavar="STUDY", help="A study file, as Save writes it.")]


def run(
    study: StudyPath,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Compute a study, without a browser."""
    from lobelab.study import Study
    from lobelab.study.results import Results, compute

    with plain_errors(), cluster_at(scheduler) as cluster:
        found = compute(Study.load(study)._sections, last_of, cluster)
    for note in (note for result in found.values() for note in result.notes):
        tell(note)
    if as_json:
        print_json(dict(Results(found)))
    else:
        print(Results(found))
