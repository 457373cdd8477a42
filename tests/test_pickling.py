"""Errors and values cross between processes whole."""

import dataclasses
import importlib
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import musicgui
from musicgui.io.choices.questions import Question
from musicgui.io.disk import files
from validation.scenes import K, measured, sphere

PACKAGE = Path(musicgui.__file__).parent
ARGUMENTS = {"MissingFile": Path("gone.csv"), "Unanswered": {"k": "Which k?", "trace": Question("Which?", ["a", "b"])}}


def descendants(kind):
    return {each for child in kind.__subclasses__() for each in (child, *descendants(child))}


def same(one, other):
    assert type(one) is type(other)
    if dataclasses.is_dataclass(one):
        for field in dataclasses.fields(one):
            same(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, dict):
        same(list(one.items()), list(other.items()))
    elif isinstance(one, list | tuple):
        for pair in zip(one, other, strict=True):
            same(*pair)
    else:
        np.testing.assert_equal(one, other)
        assert getattr(one, "choices", None) == getattr(other, "choices", None)


def test_every_error_keeps_its_message_and_its_facts():
    for path in PACKAGE.rglob("*.py"):
        if re.search(r"^class \w+\(.*(Error|Exception|Unanswered|MissingFile)", path.read_text("utf-8"), re.MULTILINE):
            importlib.import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
    kinds = [each for each in descendants(BaseException) if each.__module__.startswith("musicgui.")]
    assert {kind.__name__ for kind in kinds} >= {*ARGUMENTS, "InputError", "Cancelled", "Unavailable"}
    for kind in kinds:
        with pytest.raises(kind) as caught, files.named(Path("data.csv")):
            raise kind(ARGUMENTS.get(kind.__name__, "A cause."))
        error = caught.value
        back = pickle.loads(pickle.dumps(error))
        same((type(back), str(back), vars(back)), (kind, str(error), vars(error)))


def test_every_public_value_comes_back_the_same():
    far = measured(observation=sphere(16), incidence=sphere(12), delta=0.01)
    antennas = musicgui.Antennas(5 * sphere(4))
    result = musicgui.locate(far, musicgui.Region([-2, 2] * 3, 0.25))
    values = [
        far,
        antennas,
        result,
        result.region,
        result.scatterers[0],
        musicgui.Measurements([1, 2j], antennas, sphere(3), K, pairs=[[0, 1], [2, 2]], notes=("A note.",)),
        musicgui.Traces(np.sin(np.arange(4 * 4 * 64)).reshape(4, 4, 64), np.arange(64) * 1e-6, antennas, antennas, 343),
        musicgui.read_calibration(Path(__file__).parent / "saved" / "calibration-1.json"),
    ]
    public = {each for name in musicgui.__all__ if isinstance(each := getattr(musicgui, name), type)}
    assert set(map(type, values)) == public - {musicgui.InputError}
    for value in values:
        same(pickle.loads(pickle.dumps(value)), value)
