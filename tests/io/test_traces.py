"""Reading time traces from named arrays and from BRAIN's files."""

import subprocess
import sys

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert

from musicgui import Antennas, InputError, Traces, read_far_field, read_measurements, write_far_field
from musicgui.base import limits
from musicgui.base.progress import Cancelled
from musicgui.cli.arguments import applied, parse
from musicgui.io.choices.questions import Unanswered
from musicgui.notices import word
from musicgui.project.files.scenario_file import from_table, to_table
from musicgui.project.scenario import Scenario, Source
from tests.support.echo_files import FULL, PLACES, RX, SPEED, TIME, TX, echoes, exp_data, mfmc, named, save
from validation.scenes import measured, sample

KINDS = ["a.npz", "a.mat", "v73.mat", "a.h5"]


def codes(traces):
    assert all(map(word, traces.findings))
    return [each.code for each in traces.findings]


def assert_whole(traces):
    assert_allclose(traces.samples, FULL, atol=1e-6)
    assert_allclose(traces.time, TIME)
    assert_allclose([side.positions for side in traces.sides], [PLACES, PLACES])
    assert (traces.speed, traces.pairs.full) == (SPEED, True)


@pytest.mark.parametrize(
    ("name", "shape", "channels", "speed"),
    [
        ("steel_pins.npz", (1024, 1750), (32, 32), 1480),
        ("pin_scan.npz", (111, 1064), (111, 111), 1480),
        ("notch_v7.mat", (2080, 300), (64, 64), 6300),
        ("aluminium_3d.mat", (8256, 500), (128, 128), 6300),
        ("layout_only.mfmc", (8, 100_000), (8, 1), 6000),
    ],
)
def test_the_samples_open(name, shape, channels, speed):
    traces = read_measurements(sample(f"echoes/{name}"))
    assert (traces.samples.shape, traces.pairs.shape, traces.speed) == (shape, channels, speed)


def test_both_matlab_versions_give_the_same():
    old, new = (read_measurements(sample(f"echoes/notch_{version}.mat")) for version in ("v7", "v73"))
    for get in (lambda t: t.samples, lambda t: t.time, lambda t: t.pairs.index, lambda t: t.observation.half_axes):
        assert_array_equal(get(old), get(new))


@pytest.mark.parametrize("name", KINDS)
def test_named_arrays(tmp_path, name):
    traces = read_measurements(save(tmp_path / name, named(delay=7e-7)))
    assert_whole(traces)
    assert (traces.delay, type(traces.observation), codes(traces)) == (7e-7, Antennas, [])


@pytest.mark.parametrize("name", KINDS[1:])
@pytest.mark.parametrize("fields", [named(rx_pos=PLACES.T, time=TIME[:, None]), {"scan": named()}, exp_data()])
def test_columns_structs_and_brain(tmp_path, name, fields):
    assert_whole(read_measurements(save(tmp_path / name, fields)))


def test_listed_pairs_are_merged_into_channels(tmp_path):
    half = np.random.default_rng(0).permutation(np.flatnonzero(RX >= TX))
    traces = read_measurements(
        save(tmp_path / "a.npz", named(traces=FULL[half], rx_pos=PLACES[RX[half]], tx_pos=PLACES[TX[half]]))
    )
    assert (traces.pairs.shape, len(traces.pairs)) == ((4, 4), 10)
    rx, tx = (
        np.rint(side.positions[used, 0] * 1e3 + 1.5).astype(int)
        for side, used in zip(traces.sides, traces.pairs.channels, strict=True)
    )
    assert_allclose(traces.samples, echoes()[rx, tx], atol=1e-6)


def test_a_moving_transducer_and_a_fixed_source(tmp_path):
    scan = read_measurements(save(tmp_path / "a.npz", named(traces=FULL[RX == TX])))
    assert_array_equal(scan.pairs.channels, [range(4), range(4)])
    fixed = read_measurements(save(tmp_path / "a.mat", named(traces=echoes()[:, 2], tx_pos=PLACES[2])))
    assert fixed.pairs.shape == (4, 1)
    assert_allclose(fixed.samples, echoes()[:, 2], atol=1e-6)


def test_repeats_are_averaged_and_empty_traces_left_out(tmp_path):
    rows, places = np.array([FULL[0], 3 * FULL[0], FULL[5], 0 * TIME, np.nan * TIME]), PLACES[[0, 0, 1, 2, 3]]
    traces = read_measurements(save(tmp_path / "a.npz", named(traces=rows, rx_pos=places, tx_pos=places)))
    assert codes(traces) == ["empty_traces", "repeats_averaged"]
    assert_allclose(traces.samples, [2 * FULL[0], FULL[5]], atol=1e-6)


@pytest.mark.parametrize("name", KINDS)
def test_an_analytic_signal_gives_its_real_part(tmp_path, name):
    traces = read_measurements(save(tmp_path / name, named(traces=hilbert(echoes()))))
    assert_whole(traces)
    assert codes(traces) == ["real_part_taken"]


def test_rounded_times_are_made_even(tmp_path):
    time = 2e-6 + np.arange(120) / 24e6
    assert_allclose(read_measurements(save(tmp_path / "a.npz", named(time=time.round(9)))).time, time, atol=5e-10)


def test_element_sizes(tmp_path):
    line = read_measurements(save(tmp_path / "a.npz", named(element_width=8e-4))).incidence
    assert_allclose(np.abs(line.half_axes[1]), [[4e-4, 0, 0], [0, 0, 0]])
    grid = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]]) * 1e-3
    plane = read_measurements(save(tmp_path / "a.npz", named(rx_pos=grid, tx_pos=grid, element_width=8e-4))).incidence
    assert_allclose(plane.half_axes[1], [[4e-4, 0, 0], [0, 4e-4, 0]])
    brain = read_measurements(save(tmp_path / "a.mat", exp_data())).incidence
    assert_allclose(brain.half_axes[1], [[4e-4, 0, 0], [0, 5e-3, 0]])
    swapped = {"el_x1": PLACES[:, 0], "el_y1": PLACES[:, 1] + 1e-3, "el_x2": PLACES[:, 0] + 4e-4, "el_y2": None}
    oval = read_measurements(save(tmp_path / "v73.mat", exp_data(array=swapped | {"el_type": "elliptical"}))).incidence
    assert_allclose(oval.half_axes[1], np.sqrt(0.75) * np.array([[0, 1e-3, 0], [4e-4, 0, 0]]))
    assert_allclose([each.normals for each in (line, plane, brain, oval)], np.tile([0, 0, 1], (4, 4, 1)), atol=1e-12)
    bare = exp_data(array={f"el_{axis}{end}": None for axis in "xyz" for end in "12"})
    assert type(read_measurements(save(tmp_path / "a.mat", bare)).incidence) is Antennas


@pytest.mark.parametrize(
    "changes",
    [
        {"material": None, "ph_velocity": SPEED},
        {"material": {"ph_velocity": SPEED, "name": "Steel"}},
        {"ph_velocity": 1.0},
        {"material": {"vel_spherical_harmonic_coeffs": [[0, SPEED, 0], [0, 1e-9, 0]]}},
        {"material": None, "vel_elipse": [SPEED, SPEED]},
        {"tx": (TX + 1).astype("u1")[:, None], "rx": (RX + 1).astype("i2"), "time": TIME, "time_data": FULL},
        {"location": {"x": 0.1, "standoff": 0.0}, "array": {"centre_freq": np.empty(0)}},
    ],
)
def test_forms_of_brain(tmp_path, changes):
    assert_whole(read_measurements(save(tmp_path / "a.mat", exp_data(**changes))))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (named(time=TIME + 1e-8 * (np.arange(120) > 50)), "unevenly sampled: the step after sample 51"),
        (named(time=TIME[::-1]), "must rise"),
        (named(time=TIME[:8], traces=echoes()[..., :8]), "at least 16"),
        (named(traces=np.where(TIME[9] == TIME, np.nan, echoes())), "NaN or infinity"),
        (named(traces=echoes() * 0), "zero or constant"),
        (named(traces=echoes() * 1e200), "Scale them down"),
        (named(traces=hilbert(echoes()) * np.exp(-2j * np.pi * 5e6 * TIME)), "demodulated"),
        (named(time=TIME * 1e6), "looks like microseconds"),
        (named(time=TIME * 1e3), "looks like microseconds"),
        (named(time=TIME * 1e6, rx_pos=PLACES * 3e4, tx_pos=PLACES * 3e4, speed=1480), "looks like microseconds"),
        (named(rx_pos=PLACES * 1e3, tx_pos=PLACES * 1e3), "looks like millimetres"),
        (named(speed=5.9), "looks like mm/µs"),
        (named(speed=-1), "positive"),
        (named(speed=[1480, 5900]), "one real number"),
        (named(delay=0.7), "Give it in seconds"),
        (named(traces=echoes().T), r"\[rx, tx, time\]"),
        (named(rx_pos=PLACES[:, :2]), "row of x, y, z"),
        (named(time=None), "lack time"),
        (named(tx_pos=None), "lack tx_pos"),
        (named(element_width=0.8), "Give it in metres"),
        (named(element_width=8e-4, rx_pos=PLACES + np.outer([1, 0, 0, 1], [0, 0, 1e-3])), "which way they face"),
        (exp_data(material={"vel_spherical_harmonic_coeffs": [[0, SPEED, 0], [0, 40, 0]]}), "anisotropic"),
        (exp_data(material=None, ph_velocity=SPEED, vel_elipse=[SPEED, 3000]), "anisotropic"),
        (exp_data(material={"ph_velocity": SPEED, "vel_poly": {"p": [90, SPEED], "mu": [0, 1]}}), "anisotropic"),
        (exp_data(location={"standoff": 0.02}), "Layered media"),
        (exp_data(water_velocity=1480), "Layered media"),
        (exp_data(tx=TX), "from 1"),
        (exp_data(rx=None), "lacks rx"),
        (exp_data(time_data=FULL.T[:, :5]), r"\[sample, trace\]"),
        (exp_data(array={"el_yc": [0, 0]}), "2 numbers for 4 elements"),
    ],
)
def test_refusals(tmp_path, fields, message):
    with pytest.raises(InputError, match=message):
        read_measurements(save(tmp_path / "a.mat", fields))


def test_a_long_scan_and_a_seismic_line_are_in_the_right_units(tmp_path):
    stops = np.outer(np.arange(200), [0.002, 0, 0])
    scan = named(traces=np.tile(FULL[0], (200, 1)), rx_pos=stops, tx_pos=stops)
    line = named(time=TIME * 1e6, rx_pos=PLACES * 1e6, tx_pos=PLACES * 1e6)
    assert [codes(read_measurements(save(tmp_path / "a.npz", each))) for each in (scan, line)] == [[], []]
    scaled = named(time=TIME * 1e6, rx_pos=PLACES * 1e3, tx_pos=PLACES * 1e3, speed=5.9)
    assert codes(read_measurements(save(tmp_path / "a.npz", scaled))) == ["slow_wave"]


def test_what_is_open_is_asked(tmp_path):
    path = save(tmp_path / "a.mat", {"one": named(speed=None), "two": named(traces=2 * echoes())})
    for options, question in (({}, "variable"), ({"variable": "one"}, "speed")):
        with pytest.raises(Unanswered) as raised:
            read_measurements(path, **options)
        assert list(raised.value.questions) == [question]
    assert_whole(read_measurements(path, variable="one.traces", speed=SPEED))


def test_speed_and_delay_go_before_the_file(tmp_path):
    path = save(tmp_path / "a.npz", named(delay=1e-6))
    traces = read_measurements(path, speed=6000, delay="0.7 µs")
    assert (traces.speed, traces.delay, codes(traces)) == (6000, 7e-7, ["speed_replaced"])
    assert read_measurements(path, delay=0).delay == 0
    scenario = applied(Scenario(source=Source(path)), parse(["locate", str(path), "--delay", "-70ns", "--frame", "2"]))
    table = to_table(scenario, tmp_path)
    assert table == {"format": 2, "data": {"file": "a.npz", "delay": -7e-8, "frame": 2}}
    assert from_table(table, tmp_path) == scenario


def test_options_for_the_other_kind_of_data_are_refused(tmp_path):
    echo, table = save(tmp_path / "a.npz", named()), tmp_path / "a.csv"
    write_far_field(table, measured())
    for path, options, message in (
        (echo, {"k": 3}, "--k means nothing"),
        (echo, {"frame": 2}, "MFMC"),
        (echo, {"delay": "3 Hz"}, "Use one of: s, ms"),
        (echo, {"background": table}, "background does not"),
        (table, {"delay": 0}, "for time traces"),
        (table, {"background": echo}, "measurement does not"),
    ):
        with pytest.raises(InputError, match=message):
            read_measurements(path, **options)
    with pytest.raises(InputError, match="read_measurements"):
        read_far_field(echo)


def test_a_background_is_subtracted_in_any_order(tmp_path):
    clutter = np.random.default_rng(0).normal(size=(4, 4, 130))
    path = save(tmp_path / "a.npz", named(traces=echoes() + clutter[..., 4:124]))
    longer = TIME[0] + 4e-8 * np.arange(-4, 126)
    empty = save(tmp_path / "b.h5", named(traces=clutter[::-1], rx_pos=PLACES[::-1], time=longer, speed=None))
    assert_whole(read_measurements(path, background=empty))
    part = read_measurements(path, background=save(empty, named(traces=clutter[range(4), range(4)], time=longer)))
    assert codes(part) == ["no_background_traces"]
    assert_allclose(part.samples, FULL[RX == TX], atol=1e-6)
    assert_array_equal(*part.pairs.channels)
    for other, message in ((save(empty, named(time=TIME + 1e-8)), "not sampled at"), (path, "nothing is left")):
        with pytest.raises(InputError, match=message):
            read_measurements(path, background=other)


def test_traces_check_what_a_script_gives():
    good = {"samples": echoes(), "time": TIME, "receivers": PLACES, "transmitters": PLACES, "speed": SPEED}
    assert_whole(Traces(**good))
    for change, message in (
        ({"samples": FULL}, "with `pairs`"),
        ({"samples": echoes() + 1j}, "real part"),
        ({"samples": [[1, 2], [3]]}, "differ in length"),
        ({"samples": FULL[:2], "pairs": [[0, 0], [4, 0]]}, "Count each from 0"),
        ({"time": np.tile(TIME, (2, 1))}, "one list of times"),
        ({"delay": np.nan}, "finite"),
        ({"speed": 0}, "positive"),
    ):
        with pytest.raises(InputError, match=message):
            Traces(**good | change)


def test_limits(tmp_path, monkeypatch):
    long = named(
        traces=np.resize(FULL[0], (17, 5000)),
        time=4e-8 * np.arange(5000),
        tx_pos=PLACES[0],
        rx_pos=np.outer(range(17), PLACES[0]),
    )
    path = save(tmp_path / "a.npz", long)
    assert read_measurements(path).samples.shape == (17, 5000)
    monkeypatch.setattr(limits, "SAMPLES", 80_000)
    with pytest.raises(InputError, match="85,000 samples, past the limit"):
        read_measurements(path)
    with h5py.File(tmp_path / "a.h5", "w") as root:
        root.create_dataset("traces", (10**4, 10**4, 10**4), "f4", chunks=(1, 1, 100))
    with pytest.raises(InputError, match="past the limit of 2 GB"):
        read_measurements(tmp_path / "a.h5")


@pytest.mark.parametrize("name", KINDS[1:])
def test_hdf5_and_matlab_hold_a_far_field_too(tmp_path, name):
    data = measured()
    fields = {
        "F": data.values,
        "obs": data.observation,
        "inc": data.incidence,
        "k": data.k,
        "time_convention": "exp(+iwt)",
    }
    assert_allclose(read_far_field(save(tmp_path / name, fields)).values, data.values.conj())


def test_hdf5_never_reads_another_file(tmp_path):
    other = save(tmp_path / "other.h5", named())
    (tmp_path / "raw").write_bytes(TIME.tobytes())
    layout = h5py.VirtualLayout(TIME.shape, "f8")
    layout[:] = h5py.VirtualSource(other, "time", TIME.shape)
    for add, message in (
        (lambda root: root.update(time=h5py.ExternalLink(other, "time")), "only a link"),
        (lambda root: root.update(far=h5py.ExternalLink(other, "/"), time=h5py.SoftLink("/far/time")), "only a link"),
        (lambda root: root.create_virtual_dataset("time", layout), "never opened"),
        (lambda root: root.create_dataset("time", TIME.shape, "f8", external=tmp_path / "raw"), "never opened"),
    ):
        with h5py.File(save(tmp_path / "a.h5", named(time=None)), "a") as root:
            root["loop"] = root
            add(root)
        with pytest.raises(InputError, match=message):
            read_measurements(tmp_path / "a.h5")


@pytest.mark.parametrize("chunks", [None, (4, 1, 50_000)])
def test_a_large_dataset_is_read_in_blocks(tmp_path, monkeypatch, chunks):
    monkeypatch.setattr("musicgui.base.abandoning.LARGE", np.inf)  # so that every report arrives, however soon
    samples, shares = np.random.default_rng(0).integers(-99, 99, (4, 4, 140_000), "i1"), []
    with h5py.File(
        save(tmp_path / "a.h5", named(traces=None, speed=None, time=4e-8 * np.arange(140_000))), "a"
    ) as root:
        root.create_dataset("traces", data=samples, chunks=chunks)
        root.attrs["speed"] = SPEED
    traces = read_measurements(tmp_path / "a.h5", progress=lambda done, step: shares.append(done))
    assert_array_equal(traces.samples, samples.reshape(16, -1))
    assert len(set(shares)) > 2


@pytest.mark.parametrize("name", [*KINDS, "a.mfmc"])
def test_reading_can_be_cancelled_at_once(tmp_path, name):
    def cancel(done, step):
        assert done < 0.5
        raise Cancelled

    with pytest.raises(Cancelled):
        read_measurements(
            mfmc(tmp_path / name) if name == "a.mfmc" else save(tmp_path / name, named()), progress=cancel
        )


def test_a_table_does_not_load_h5py(tmp_path):
    write_far_field(tmp_path / "a.csv", measured())
    code = "import sys, musicgui.cli; musicgui.read_measurements(sys.argv[1]); sys.exit('h5py' in sys.modules)"
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.csv"], check=True)


@pytest.mark.parametrize("name", [*KINDS, "a.mfmc"])
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    path, rng, refused = tmp_path / name, np.random.default_rng(1), 0
    whole = (
        mfmc(path) if name == "a.mfmc" else save(path, exp_data() if name.endswith("mat") else named())
    ).read_bytes()
    for trial in range(40):
        damaged = np.frombuffer(whole, "u1").copy()
        damaged[rng.integers(len(whole), size=4)] = rng.integers(256, size=4)
        path.write_bytes(damaged[: rng.integers(len(whole)) if trial % 5 == 0 else None].tobytes())
        try:
            assert np.isfinite(read_measurements(path).samples).all()
        except InputError:
            refused += 1
    assert refused >= 8
