"""Running a study to its end, through killed workers and interruptions."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from musicgui.base.errors import InputError
from musicgui.base.progress import Progress, silent
from musicgui.project.files.study_file import Study
from musicgui.studies.journal import Journal, write_rows
from musicgui.studies.locked_file import LockedFile
from musicgui.studies.pools import ProgressMeter, open_pool, outcomes
from musicgui.studies.trials import Row, Trial

_ATTEMPTS = 3
_MOST_CRASHES = 3  # trials in a row that fail every attempt, after which the workers are taken to be broken


def run(
    study: Study,
    output: Path,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    arrived: Callable[[list[Row]], object] = lambda rows: None,
) -> list[Row]:
    """Run or resume a study. `arrived` gets the rows that `output` already held, and then each new trial's."""
    pool = open_pool(workers, scheduler, lambda *_: meter.report())
    with closing(pool), closing(LockedFile(output)) as file:
        journal = Journal(file, study)
        arrived(journal.rows())
        if journal.of_another_version:
            return journal.rows()
        meter = ProgressMeter(len(journal.trials), study.size * study.trials, "trials", progress)
        # Trial by trial across all the settings, so that the whole plot takes shape early.
        places = ((setting, number) for number in range(study.trials) for setting in study.settings())
        waiting = (Trial.of(study, *place) for place in places if place not in journal.trials)
        crashes = 0
        for rows, crashed in outcomes(pool, waiting, _ATTEMPTS, meter):
            journal.add(rows)
            arrived(rows)
            if (crashes := crashes + 1 if crashed else 0) == _MOST_CRASHES:
                raise InputError(
                    f"The workers fail on every trial: {rows[0].failure} Check their installation. "
                    'A script must call run_study under if __name__ == "__main__".'
                )
    write_rows(output, study, journal.rows())
    return journal.rows()
