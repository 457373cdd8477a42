import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert

from musicgui import InputError, read_measurements
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import Unanswered
from musicgui.io.importing import first_look
from tests.io.test_traces import assert_whole, codes
from tests.support.echo_files import FULL, PLACES, RX, SPEED, TX, mfmc

ALL = {"ELEMENT": [1, 2, 3, 4]}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.mfmc"


def moved(stops, traces):
    """The fields of a probe that stands at each of these places for one frame."""
    return {
        "PROBE_POSITION": np.array(stops)[:, None],
        "PROBE_X_DIRECTION": np.tile([1.0, 0, 0], (len(stops), 1, 1)),
        "PROBE_Y_DIRECTION": np.tile([0, 1.0, 0], (len(stops), 1, 1)),
        "PROBE_PLACEMENT_INDEX": np.repeat(np.arange(len(stops))[:, None] + 1, traces, axis=1),
    }


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"MFMC_DATA": FULL, "PROBE_POSITION": np.zeros(3), "SPECIMEN_VELOCITY": [np.nan, SPEED]},
        {"MFMC_DATA_IM": hilbert(FULL).imag[None]},
        {"WEDGE_VELOCITY": [np.nan, np.nan]},
        {"WEDGE_VELOCITY": [0, SPEED]},
        {"WEDGE_VELOCITY": [0, 2330], "probe": {"WEDGE_SURFACE_POINT": [0.0, 0, 0]}},
        {
            "law": {"ELEMENT": [3, 1], "WEIGHTING": [0, -2], "DELAY": [1e-6, 0]},
            "MFMC_DATA": FULL * np.where(TX, 1, -2)[:, None],
        },
        {"probe": {"ELEMENT_MINOR": np.tile([8e-4, 0, 0], (4, 1)), "ELEMENT_MAJOR": np.tile([0, 1e-2, 0], (4, 1))}},
    ],
)
def test_forms_of_a_full_matrix(path, changes):
    traces = read_measurements(mfmc(path, **changes))
    assert_whole(traces)
    assert_allclose(traces.observation.half_axes[2], [[4e-4, 0, 0], [0, 5e-3, 0]])
    assert_allclose(traces.observation.normals[2], [0, 0, 1])
    assert traces.centre_frequency == 5e6


def test_two_probes_are_placed_and_turned(path):
    placed = {"PROBE_POSITION": [[[0, 0, 0], [0.01, 0, 0.02]]], "PROBE_X_DIRECTION": [[[1, 0, 0], [0, 0, 2]]]}
    traces = read_measurements(mfmc(path, probes=2, **placed))
    assert_allclose(traces.incidence.positions, PLACES)
    assert_allclose(traces.observation.positions, PLACES[:, ::-1] + [0.01, 0, 0.02])
    assert_allclose(traces.observation.normals[0], [-1, 0, 0])
    assert_allclose(traces.observation.half_axes[0, 0], [0, 0, 4e-4])


def test_dead_elements_are_left_out(path):
    traces = read_measurements(mfmc(path, {"DEAD_ELEMENT": [0, 0, 1, 0]}))
    alive = (RX != 2) & (TX != 2)
    assert_array_equal(traces.pairs.channels, [RX[alive], TX[alive]])
    assert_allclose(traces.samples, FULL[alive], atol=1e-6)
    assert codes(traces) == ["dead_elements"]


def test_frames(path):
    mfmc(path, MFMC_DATA=[FULL, 2 * FULL], **moved([[0, 0, 0], [0, 0.005, 0]], 16))
    assert_whole(first := read_measurements(path))
    assert codes(first) == ["first_frame"]
    second, both = read_measurements(path, frame=2), read_measurements(path, frame="all")
    assert_allclose(second.incidence.positions[:, 1], 0.005)
    assert_allclose(second.samples, 2 * FULL, atol=1e-6)
    assert_allclose(both.samples, [*FULL, *(2 * FULL)], atol=1e-6)
    assert_array_equal(both.pairs.channels, [[*RX, *(RX + 4)], [*TX, *(TX + 4)]])
    with pytest.raises(InputError, match="no frame 3"):
        read_measurements(path, frame=3)


def test_the_stops_of_one_transducer_are_joined(path):
    one = {"ELEMENT_POSITION": np.zeros((1, 3)), "ELEMENT_MINOR": None, "ELEMENT_SHAPE": None}
    traces = read_measurements(mfmc(path, one, rx=[0], tx=[0], MFMC_DATA=FULL[RX == TX, None], **moved(PLACES, 1)))
    assert_allclose(traces.observation.positions, PLACES)
    assert_array_equal(traces.pairs.channels, [range(4), range(4)])


def test_a_sequence_is_asked_for(path):
    with pytest.raises(Unanswered, match="scan 1"):
        read_measurements(mfmc(path, sequences=2))
    assert first_look(path, ReadOptions()).variables == ("scan 1", "scan 2")
    assert_whole(read_measurements(path, variable="scan 2"))


def test_a_steered_group_seen_from_afar_has_the_pattern_of_its_elements(path):
    delays = PLACES[:, 0] * np.sin(0.2) / SPEED
    fields = {"rx": range(4), "tx": [0] * 4, "MFMC_DATA": FULL[None, :4], "START_TIME": 1e-4}
    traces = read_measurements(mfmc(path, law=ALL | {"DELAY": delays}, **fields))
    assert codes(traces) == ["elements_grouped"]
    k, angles = 2 * np.pi * 5e6 / SPEED, np.linspace(0, 0.4, 9)
    summed = np.exp(1j * k * (SPEED * delays - np.outer(np.sin(angles), PLACES[:, 0]))).mean(axis=1)
    far = 10 * np.column_stack([np.sin(angles), 0 * angles, np.cos(angles)])
    assert_allclose(traces.incidence.pattern(np.array([k]), far)[0, :, 0], np.abs(summed), atol=0.06)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"law": ALL}, "4 elements at once, whose wave is still plane"),
        ({"law": ALL | {"DELAY": [-5e-8, 5e-8, 5e-8, -5e-8]}, "START_TIME": 1e-4}, "DELAY that focuses"),
        ({"law": ALL | {"WEIGHTING": [1, -1, 1, -1]}}, "sign of WEIGHTING"),
        ({"law": {"DELAY": [1e-7]}}, "has a DELAY"),
        ({"law": {"ELEMENT": [0]}}, "from 1"),
        ({"WEDGE_VELOCITY": [np.nan, 1480]}, "WEDGE_VELOCITY.*Layered"),
        ({"probe": {"WEDGE_SURFACE_POINT": [0, 0, 0.01]}}, "WEDGE_SURFACE_POINT.*Layered"),
        ({"probe": {"DEAD_ELEMENT": [1] * 4}}, "every trace as dead"),
        ({"SPECIMEN_VELOCITY": [1, 2, 3]}, "anisotropic"),
        ({"SPECIMEN_VELOCITY": [np.nan, np.nan]}, "give --speed"),
        ({"TIME_STEP": None}, "lacks TIME_STEP"),
        ({"TIME_STEP": 0.04}, "microseconds"),
        ({"MFMC_DATA": FULL[None, :9]}, "16 laws for 9 traces"),
        ({"PROBE_Y_DIRECTION": [[[1, 1, 0]]]}, "right angles"),
        ({"PROBE_PLACEMENT_INDEX": np.zeros((1, 16))}, "placements from 1"),
        ({"probe": {"ELEMENT_POSITION": PLACES.T}}, "N × 3"),
        ({"sequences": 0}, "no SEQUENCE"),
    ],
)
def test_refusals(path, changes, message):
    with pytest.raises(InputError, match=message):
        read_measurements(mfmc(path, **changes))


@pytest.mark.parametrize("length", [0, 255])
def test_a_broken_store_of_text_does_not_hang(path, length):
    damaged = bytearray(mfmc(path).read_bytes())
    damaged[damaged.index(b"GCOL") + 24] = length
    path.write_bytes(damaged)
    with pytest.raises(InputError, match="may be damaged"):
        read_measurements(path)
