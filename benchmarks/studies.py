"""How a study scales with its workers."""

import tempfile
from pathlib import Path

from benchmarks.timing import in_turn, seconds
from musicgui.project import examples
from musicgui.project.files.study_file import read_study
from musicgui.studies.running import run


def rows():
    yield "Case", "Measured"
    study = read_study(next(path for path in examples.studies() if path.stem.endswith("noise")))
    with tempfile.TemporaryDirectory() as folder:
        outputs = (Path(folder) / f"{number}.csv" for number in range(4))
        one, two = in_turn(lambda: run(study, next(outputs), 1), lambda: run(study, next(outputs), 2), repeats=2)
    text = f"{seconds(one)} against {seconds(two)}, with starting them: {one / two:.2f} ×"
    yield "The noise study, 400 trials: two workers against one", text
