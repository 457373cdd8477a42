"""Antennas by position, and any set of pairs."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from musicgui import Antennas, InputError, Measurements, read_far_field, read_measurements, write_far_field
from musicgui.data.far_field import as_measurements
from musicgui.io import registry
from musicgui.io.choices.options import ReadOptions
from musicgui.io.contents import Contents, Side
from musicgui.io.format import FirstLook, Format
from musicgui.io.importing import first_look
from musicgui.io.tables.metadata import Metadata
from musicgui.io.values.waves import Waves
from musicgui.notices import WINDOW, word
from musicgui.project.files.scenario_file import from_table, to_table
from musicgui.project.scenario import Scenario, Source
from validation.scenes import circle, measured, sample

RANDOM = np.random.default_rng(0)
RX, TX = RANDOM.uniform(2, 4, (5, 3)), RANDOM.uniform(-4, -2, (4, 3))
F = RANDOM.normal(size=(5, 4)) + 1j * RANDOM.normal(size=(5, 4))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.csv"


@pytest.fixture
def read(path):
    def written(text, **options):
        path.write_text(text)
        return read_measurements(path, **options)

    return written


def table(header, rx=RX, tx=TX, cell="{!r}"):
    rows = [
        ",".join([*(cell.format(x) for x in [*rx[i].tolist(), *tx[j].tolist()]), str(F[i, j].real), str(F[i, j].imag)])
        for i, j in np.ndindex(F.shape)
    ]
    return "\n".join([header + ",re,im", *rows]) + "\n"


def triples(rx, tx):
    return ",".join(side.format(axis) for side in (rx, tx) for axis in "xyz")


def codes(data):
    return [finding.code for finding in data.findings]


@pytest.mark.parametrize(
    ("rx", "tx", "scale", "noted"),
    [
        ("rx_pos_{}", "tx_pos_{}", 1, False),
        ("RxPos{} [mm]", "Source position {} (mm)", 1000, False),
        ("rx_pos_{}_cm", "tx_pos_{}_cm", 100, False),
        ("rx_{}", "tx_{}", 1, True),
        ("obs_{}", "src_{}", 1, True),
        ("rx_{} [mm]", "tx_{}_mm", 1000, True),
    ],
)
def test_positions_under_each_kind_of_name(read, path, rx, tx, scale, noted):
    data = read(table(triples(rx, tx), RX * scale, TX * scale), frequency=100, speed=343)
    assert_allclose([*data.observation.places, *data.incidence.places], [*RX, *TX])
    assert_array_equal(data.matrix(), F)
    assert codes(data) == ["taken_as_positions"] * 2 * noted
    with pytest.raises(InputError, match=r"musicgui\.read_measurements"):
        read_far_field(path, k=2)


def test_lengths_come_in_the_unit_of_k(read):
    text = table(triples("rx_pos_{}", "tx_pos_{}"), cell="{!r} cm")
    assert_allclose(read("# k = 0.2 1/mm\n" + text).observation.places, RX * 10)
    for k, factor, unit in ((200, 0.01, "1/m."), (2, 1, "1/cm.")):
        data = read(text, k=k)
        assert_allclose(data.observation.places, RX * factor)
        assert unit in word(data.findings[0])


def test_unit_vectors_stay_directions_unless_they_have_a_unit(read, path):
    plain = read(table(triples("rx_{}", "src_{}"), circle(5), circle(4)), k=2)
    assert_allclose(plain.incidence.directions, -circle(4))
    assert codes(plain) == ["taken_as_directions"] * 2
    placed = read(table(triples("rx_{} [m]", "src_{} [m]"), circle(5), circle(4)), k=2)
    assert_allclose(placed.incidence.places, circle(4))
    released = read_far_field(path, k=2)
    assert_allclose(released.incidence, -circle(4))
    assert not released.notes


@pytest.mark.parametrize(
    ("text", "options", "receiver", "source"),
    [
        ("# distance = 0.76\nobs_phi_deg,src_phi_deg,re,im\n0,90,1,2", {}, 0.76, 0.76),
        ("# distance = 760 mm\nobs_phi_deg,inc_phi_deg,re,im\n0,90,1,2", {}, 0.76, -0.76),
        ("# rx_distance = 2\n# Source distance [cm]: 300\nrx_phi_deg,tx_phi_deg,re,im\n0,90,1,2", {}, 2, 3),
        ("# tx distance = 3\nobs_phi_deg,src_phi_deg,re,im\n0,90,1,2", {}, None, 3),
        ("obs_phi_deg,obs_range,tx_phi_deg,tx_r_mm,re,im\n0,2,90,3000,1,2", {}, 2, 3),
        ("obs_phi_deg,src_phi_deg,range,re,im\n0,90,2,1,2", {}, 2, 2),
        ("phi_deg,r,inc_phi_deg,re,im\n0,2,90,1,2", {}, 2, None),
        ("obs_phi_deg,inc_phi_deg,re,im\n0,90,1,2", {"distance": [2, "30 cm"]}, 2, -0.3),
        ("obs_phi_deg,src_phi_deg,range,re,im\n0,90,2,1,2", {"distance": ["far", 5]}, None, 5),
    ],
)
def test_a_source_stands_opposite_the_way_its_wave_travels(read, text, options, receiver, source):
    data = read(text, frequency=1000, speed=343, **options)
    assert_allclose(data.observation.places, [[receiver, 0, 0]] if receiver else np.empty((0, 3)), atol=1e-12)
    assert_allclose(data.incidence.places, [[0, source, 0]] if source else np.empty((0, 3)), atol=1e-12)


def test_read_far_field_passes_over_distances(read, path):
    data = read("# dimensions = 2\nk,obs_phi_deg,obs_range,inc_phi_deg,re,im\n2,0,3,0,1,0\n2,0,4,0,3,0\n")
    assert (data.dimensions, data.observation.places[:, 0].tolist()) == (2, [3, 4])
    assert read_far_field(path).values.tolist() == [[2]]
    assert read_measurements(path, dimensions=3).dimensions == 3


def test_a_line_about_something_else_is_reported_and_not_used(read):
    data = read("# Dimensions: 10 x 20 cm\nk,obs_phi_deg,inc_phi_deg,re,im\n2,0,0,1,2\n")
    assert (data.dimensions, codes(data)) == (None, ["setting_unused"])
    assert "--dimensions" in word(data.findings[0])
    assert "--" not in word(data.findings[0], WINDOW)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table(triples("rx_pos_{} [furlong]", "tx_pos_{}")), {}, "furlong.*mm"),
        (table("rx_pos_x_mm,rx_pos_y,rx_pos_z," + triples("tx_pos_{}", "other_{}")[:26]), {}, "Only some"),
        (table(triples("rx_pos_{}", "tx_pos_{}")), {"distance": 2}, "distance means nothing"),
        (table(triples("rx_pos_{}", "inc_{}")), {}, "Line 2.*not 1.*tx_pos_x"),
        ("rx_pos_x,rx_pos_z,inc_phi_deg,re,im\n1,2,0,1,2", {}, "rx_pos_y is missing"),
        ("obs_x,obs_y,inc_phi_deg,re,im\n1,0,0,1,2\n0,1,0,1,2\n0,10,0,1,2", {}, "Line 4.*length 10"),
        ("obs_phi_deg,obs_range,inc_phi_deg,re,im\n0,-1,0,1,2", {}, "Line 2.*no distance"),
        ("obs_phi_deg,inc_phi_deg,re,im\n# distance = 1\n0,0,1,2\n# distance = 2\n0,0,1,2", {}, "distance changes"),
        ("# distance = 2\nobs_phi_deg,wave_phi_deg,re,im\n0,0,1,2", {}, "--incidence-sense"),
        ("obs_phi_deg,inc_phi_deg,re,im\n0,0,1,2", {"dimensions": 4}, "dimensions must be"),
    ],
    ids=lambda each: str(each)[:30],
)
def test_each_fault_gets_its_message(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, k=2, **options)


def test_rounded_positions_are_one_antenna_and_a_fine_scan_is_many(read):
    head = "k,rx_pos_x,rx_pos_y,inc_phi_deg,re,im\n"
    data = read(head + "2,1.23456,2,0,1,2\n2,-3,2,0,1,2\n2,1.235,2,90,1,2\n")
    assert data.observation.places[:, 0].tolist() == [1.23456, -3]
    assert len(read(head + "".join(f"2,{i / 1000},5,0,1,2\n" for i in range(3000))).observation) == 3000


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_named_arrays_hold_a_matrix_or_a_row_for_each_pair(tmp_path, suffix):
    def saved(**arrays):
        path = tmp_path / f"data{suffix}"
        np.savez(path, **arrays) if suffix == ".npz" else savemat(path, arrays)
        return read_measurements(path)

    data = saved(F=F, rx_pos=RX, tx_pos_mm=1000 * TX.T, frequency_hz=100, speed=343, dimensions=2)
    assert_allclose([*data.observation.places, *data.incidence.places], [*RX, *TX])
    assert (data.matrix().tolist(), data.dimensions) == (F.tolist(), 2)
    assert_allclose(saved(F=F, obs=circle(5), src=circle(4), k=2, distance=3).incidence.places, 3 * circle(4))
    echoes = saved(F=F[:, 0], rx_pos=RX, tx_pos=RX, k=2)
    assert_array_equal([*echoes.pairs.channels, echoes.values[0]], [range(5), range(5), F[:, 0]])


def test_a_bare_matrix_takes_antennas_or_a_file_of_positions(tmp_path):
    np.save(matrix := tmp_path / "F.npy", F)
    for header, scale in (("", 1), ("x,y,z", 1), ("x_mm,y_mm,z_mm", 1000), ("rx_pos_x,rx_pos_y,rx_pos_z", 1)):
        np.savetxt(tmp_path / "tx.csv", TX * scale, delimiter=",", header=header, comments="")
        data = read_measurements(matrix, k=2, observation=Antennas(RX), incidence=tmp_path / "tx.csv")
        assert_allclose([*data.observation.places, *data.incidence.places], [*RX, *TX])
    (tmp_path / "tx.csv").write_text("phi_deg,range\n0,2\n90,2\n180,2\n270,2\n")
    data = read_measurements(matrix, k=2, observation="circle", incidence=tmp_path / "tx.csv")
    assert_allclose(data.incidence.places, 2 * circle(4), atol=1e-12)


def test_backscatter_is_never_made_dense(path):
    rows = "".join(f"{k},{angle / 2},{angle / 2},{k},{angle}\n" for k in range(1, 41) for angle in range(720))
    path.write_text("k,obs_phi_deg,src_phi_deg,re,im\n" + rows)
    tracemalloc.start()
    data = read_measurements(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6  # the matrices would take 330 MB
    assert_array_equal(data.values, np.arange(1, 41)[:, None] + 1j * np.arange(720))


@pytest.mark.parametrize("pairs", [None, [(4, 1), (0, 3), (2, 0)], [(i, j) for i in range(5) for j in range(i)]])
@pytest.mark.parametrize("incidence", [Antennas(TX), circle(4)])
def test_what_is_written_reads_back(path, pairs, incidence):
    values = F if pairs is None else F[tuple(np.transpose(pairs))]
    data = Measurements([values, 2 * values], Antennas(RX), incidence, [2, 3], pairs=pairs, dimensions=2)
    write_far_field(path, data)
    back = read_measurements(path)
    assert (back.dimensions, back.k.tolist(), back.pairs.full) == (2, [2, 3], len(data.pairs) >= 5)
    assert_array_equal(back.matrix(1), data.matrix(1))
    for ours, theirs in zip(back.sides, data.sides, strict=True):
        assert_allclose(ours.field(data.k, np.ones((1, 3))), theirs.field(data.k, np.ones((1, 3))))


def test_a_whole_far_field_is_written_alike_from_both_types(path):
    write_far_field(path, data := measured())
    text = path.read_text()
    write_far_field(path, as_measurements(data).changed(dimensions=3))
    assert path.read_text() == text
    assert text.startswith("k,obs_x,obs_y,obs_z,inc_x,inc_y,inc_z,re,im\n")


def test_a_background_is_matched_pair_by_pair(tmp_path, path):
    pairs, empty = np.array([(0, 0), (1, 1), (2, 2), (3, 3)]), tmp_path / "empty.csv"
    write_far_field(path, Measurements([5, 6, 7, 8], Antennas(RX[:4]), Antennas(TX), 2, pairs=pairs))
    write_far_field(
        empty, Measurements([1j, 2j, 3j], Antennas(RX[::-1]), Antennas(TX), 2, pairs=[(4, 0), (3, 1), (1, 3)])
    )
    data = read_measurements(path, background=empty)
    assert (data.values.tolist(), codes(data)) == ([[5 - 1j, 6 - 2j, 8 - 3j]], ["no_background"])


def test_the_phantom_reads_with_its_background():
    whole, turned = (read_measurements(sample(f"echoes/{name}.csv")) for name in ("phantom", "phantom_turned"))
    data = read_measurements(sample("echoes/phantom.csv"), background=sample("echoes/phantom_turned.csv"))
    assert data.values.shape == (76, 96)
    assert_array_equal(data.values, whole.values - turned.values)


@pytest.mark.parametrize(
    ("name", "distances"), [("twodielTM_8f.txt", (0.76, 0.72)), ("FoamDielIntTM.exp", (1.67, 1.67))]
)
def test_fresnels_antennas_stand_at_their_true_distances(name, distances):
    data, far = (read(sample(f"fresnel/{name}"), frequency=2e9) for read in (read_measurements, read_far_field))
    assert_allclose(data.observation.places, distances[0] * far.observation, atol=1e-12)
    assert_allclose(data.incidence.places, -distances[1] * far.incidence, atol=1e-12)
    assert_array_equal(data.matrix(), far.values)
    assert (data.dimensions, data.findings) == (2, ())


def test_a_format_needs_only_its_place_in_the_registry(path, monkeypatch):
    def read(file, progress):
        sides = Side(positions=RX), Side(positions=TX)
        pairs = Measurements(F, Antennas(RX), Antennas(TX), 2).pairs
        return Contents(pairs.pick(F[None]), pairs, *sides, Waves(np.array([2.0])), np.array([0]), Metadata())

    mine = Format(lambda file: file.start.startswith(b"\0MINE"), lambda file: FirstLook(["mine"], [], ""), read)
    monkeypatch.setattr(registry, "FORMATS", [mine, *registry.FORMATS])
    path.write_bytes(b"\0MINE")
    assert first_look(path, ReadOptions()).names == ["mine"]
    assert_array_equal(read_measurements(path).matrix(), F)


def test_only_a_scenario_with_a_new_option_needs_the_new_format(path):
    for options, format_ in ((ReadOptions(speed=3), 1), (ReadOptions(distance=(0.5, "70 cm"), dimensions=2), 2)):
        saved = to_table(Scenario(source=Source(path, options)), path.parent)
        assert (saved["format"], from_table(saved, path.parent).source.options) == (format_, options)
