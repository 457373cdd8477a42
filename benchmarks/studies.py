"""How a study scales with its workers."""

import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.timing import fastest, seconds
from musicgui.io import examples
from musicgui.io.study_file import read_study
from musicgui.studies.running import run


def rows():
    yield "Case", "Target", "Measured"
    study = replace(read_study(examples.studies()[4]), trials=40)
    with tempfile.TemporaryDirectory() as folder:
        one, two = (
            fastest(lambda count=count: run(study, Path(folder) / f"{count}.csv", count), 1) for count in (1, 2)
        )
    text = f"{seconds(one)} against {seconds(two)}, with starting them: {one / two:.2f} ×"
    yield "The noise study, 320 trials: two workers against one", "1.7 ×", text
