"""Any data set reads back the same from any dialect. Any damage gives a result or our own error."""

import contextlib
import io
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.io import savemat

from musicgui import InputError, read_far_field
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario
from tests import fuzz
from tests.io.test_matrices import INC, OBS, F, workbook

COMPLEX = {
    "matlab": "{0}{1}{2}i",
    "numpy": "({0}{1}{2}j)",
    "julia": "{0} {1} {2}im",
    "mathematica": "{0} {1} {2}*I",
}


@st.composite
def written_tables(draw):
    """The bytes of a file, the options that it needs, and the data that it holds."""
    choose = lambda *options: draw(st.sampled_from(options))  # noqa: E731
    generator = np.random.default_rng(draw(st.integers(0, 10**6)))
    shape = draw(st.integers(2, 7)), draw(st.integers(2, 5))
    values = generator.normal(size=(*shape, 2)) @ [1, 1j] * 10.0 ** choose(0, 0, -12, 9)
    angles = [generator.uniform([0.1, -3], [3, 3], (count, 2)) for count in shape]
    vectors = [
        np.column_stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)]) for t, p in (a.T for a in angles)
    ]
    delimiter, decimal, exponent, minus = (
        choose(",", ";", "\t", " ", ", "),
        choose(".", ","),
        choose("e", "E", "D"),
        choose("-", "−"),
    )
    spelling, quote_all = choose(*COMPLEX), choose(False, False, True)

    def real(x):
        return (
            f"{x:.14g}".replace("e", "*^" if spelling == "mathematica" else exponent)
            .replace(".", decimal)
            .replace("-", minus)
        )

    def number(z):
        return COMPLEX[spelling].format(real(z.real), "+" if z.imag > 0 else minus, real(abs(z.imag)))

    def direction(side, index, form):
        (theta, phi), vector = angles[side][index], vectors[side][index]
        prefix = ("obs", "inc")[side]
        return {
            "vector": {f"{prefix}_{axis}": real(x) for axis, x in zip("xyz", vector, strict=True)},
            "radians": {f"{prefix}_theta_rad": real(theta), f"{prefix}_phi[rad]": real(phi)},
            "degrees": {f"{prefix}_theta": real(np.degrees(theta)) + "deg", f"{prefix}_phi_deg": real(np.degrees(phi))},
            "elevation": {f"{prefix}_elevation_rad": real(np.pi / 2 - theta), f"{prefix}_azimuth_rad": real(phi)},
        }[form]

    def value(z, form):
        return {
            "parts": {"real": real(z.real), "imag": real(z.imag)},
            "complex": {"value": number(z)},
            "polar": {"magnitude": real(abs(z)), "phase_rad": real(np.angle(z))},
            "db": {"magnitude_db": real(20 * np.log10(abs(z))), "phase_deg": real(np.degrees(np.angle(z)))},
        }[form]

    def line(cells):
        return delimiter.join(
            f'"{cell}"' if quote_all or delimiter[0] in cell.replace(" ", "") else cell for cell in cells
        )

    options = {}
    if choose(True, True, False):
        forms = [choose("vector", "radians", "degrees", "elevation") for _ in range(2)]
        form, extra = choose("parts", "complex", "polar", "db"), choose({}, {"operator": "A"}, {"temp": real(20.5)})
        rows = [
            {
                "k": real(6.25),
                **direction(0, i, forms[0]),
                **direction(1, j, forms[1]),
                **value(values[i, j], form),
                **extra,
            }
            for i, j in np.ndindex(shape)
        ]
        names = draw(st.permutations(list(rows[0])))
        header = choose("", "", "# ") + line(map(choose(str.upper, str.lower, str.title), names))
        lines = [header, *(line(row[name] for name in names) for row in rows)]
        lines.insert(draw(st.integers(2, len(lines))), choose("", "# a comment, with 2 numbers: 3", header))
    else:
        lines, vectors = [line(map(number, row)) for row in values], None
        options = {"k": 6.25, "observation": "sphere", "incidence": "circle"}
    lines = choose([], ["# made today"], ["Tank run 12", ""], [f"sep={delimiter[0]}"]) + lines
    text = choose("\n", "\r\n", "\r").join(lines) + choose("", "\n")
    encoding = choose("utf-8", "utf-8-sig", "utf-16", *["cp1252"] * (minus == "-"))
    return text.encode(encoding), options, values, vectors


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "file"


@settings(max_examples=400)
@given(written_tables())
def test_any_data_in_any_dialect_read_back_the_same(scratch, written):
    content, options, values, vectors = written
    scratch.write_bytes(content)
    data = read_far_field(scratch, **options)
    assert_allclose(data.values, values, rtol=1e-10)
    assert data.k == 6.25
    if vectors:
        assert_allclose(np.vstack([data.observation, data.incidence]), np.vstack(vectors), atol=1e-10)


def mutated(content, seed):
    generator, content = np.random.default_rng(seed), bytearray(content)
    pieces = [b"", b",", b";", b'"', b"\n", b"#", b"nan", b"1e999", b"\0", b"\xff", b"-", b"[", b"=", b"0", b"\t"]
    for _ in range(generator.integers(1, 4)):
        at = generator.integers(len(content))
        if generator.random() < 0.5:
            content[at] = generator.integers(256)
        else:
            content[at : at + generator.choice([0, 1, 4, 40])] = pieces[generator.integers(len(pieces))]
        content = content or bytearray(b" ")
    return bytes(content)


def assert_read_or_refused(path, **options):
    with contextlib.suppress(InputError):
        assert not np.isinf(read_far_field(path, **options).values).any()


@settings(max_examples=400)
@given(written_tables(), st.integers(0, 10**6))
def test_damaged_text_gives_a_result_or_our_error(scratch, written, seed):
    scratch.write_bytes(mutated(written[0], seed))
    assert_read_or_refused(scratch, **written[1])


@pytest.mark.parametrize("kind", ["npy", "npz", "mat", "compressed mat", "xlsx"])
def test_damaged_binary_files_give_a_result_or_our_error(scratch, kind):
    stream, arrays = io.BytesIO(), {"F": F, "obs": OBS, "inc": INC, "k": 2, "info": {"by": "rig", "n": 1}}
    {
        "npy": lambda: np.save(stream, F),
        "npz": lambda: np.savez(stream, **arrays),
        "mat": lambda: savemat(stream, arrays),
        "compressed mat": lambda: savemat(stream, arrays, do_compression=True),
        "xlsx": lambda: workbook(stream, one=[[2, 0, 0, 1, 2]]),
    }[kind]()
    for seed in range(100 if kind == "xlsx" else 1500):
        scratch.write_bytes(mutated(stream.getvalue(), seed))
        assert_read_or_refused(
            scratch, **({"k": 2, "observation": "sphere", "incidence": "circle"} if kind == "npy" else {})
        )


def test_damaged_scenarios_give_a_scenario_or_our_error(scratch):
    for seed in range(2000):
        scratch.write_bytes(mutated(examples.START.read_bytes(), seed))
        with contextlib.suppress(InputError):
            assert read_scenario(scratch).scene.wave.k.min() > 0


@pytest.mark.parametrize("name", ["fresnel", "fieldfox", "ffs", "octave", "matlab"])
def test_the_fuzzer_s_seeds_survive_damage(scratch, name):
    target = fuzz.TARGETS[name]
    for seed, content in zip(range(100), itertools.cycle(target.seeds())):
        scratch.write_bytes(mutated(content, seed))
        with contextlib.suppress(InputError):
            target.read(scratch)
