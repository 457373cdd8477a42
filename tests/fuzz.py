"""Coverage-guided fuzzing of the parsers. It is run by hand; what it finds becomes a test.

pip install atheris
python tests/fuzz.py TARGET -max_total_time=300
"""

import contextlib
import re
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Target:
    """Both functions import musicgui themselves, so that atheris sees it load."""

    read: Callable[[Path], object]  # may raise InputError, and nothing else
    seeds: Callable[[], Iterable[bytes]]
    name: str = "input"  # of the file, where that matters


def reading(*attempts: dict) -> Callable[[Path], None]:
    """Reads a data file with one set of keywords, or with none. Its size picks, so a fault repeats."""
    choices = (*attempts, *attempts, {})

    def read(path):
        from musicgui import read_measurements

        read_measurements(path, **choices[path.stat().st_size % len(choices)])

    return read


def read_table(path):
    reading({"k": 2, "observation": "circle", "incidence": path}, {"speed": 343, "angle_unit": "deg"})(path)


def table_seeds():
    yield b"k,obs_x,obs_y,obs_z,inc_x,inc_y,inc_z,re,im\n6.28,1,0,0,0,0,1,0.5,-0.25\n6.28,0,1,0,0,0,1,-0.1,0.75\n"
    yield b"# speed = 1480\nFrequency [kHz];Src Phi [deg];Obs Phi [deg];Level [dB];Phase [deg]\n40;0;60;-3,5;10,5\n"
    yield b"# k = 2\n# distance = 3 m\nrx_phi_deg tx_phi_deg value\n0 0 1+2i\n90 0 3-1i\n"
    yield b"1+2i,3-4i\n5+6i,7-8i\n"


def fresnel_seeds():
    rows = b"1 13 2 0.5 0.1 0.4 0.2\n1 14 2 0.6 0.3 0.4 0.1\n2 15 2 0.2 0.3 0.1 0.1\n"
    yield from (rows, b"# Number of views : 36\n# Number of receivers : 49 per view.\n" + rows)


def read_scenario(path):
    from musicgui.project.files import scenario_file

    scenario_file.read_scenario(path)


def scenario_seeds():
    return [path.read_bytes() for path in (Path(__file__).parent / "saved").rglob("*.toml")]


def read_names(path):
    from musicgui.io.choices.options import ReadOptions
    from musicgui.io.sets import names

    listed = names.in_order(sorted(set(path.read_bytes().decode("utf-8", "replace").split("\n")) | {"phi_0.txt"})[:40])
    for each in (listed, [name for name in listed if name != "phi_0.txt"]):
        if len(each) > 1:
            names.angles_of(names.in_order(each), ReadOptions(), True).shown()


def name_seeds():
    yield from (b"phi_030.txt\nphi_060.txt", b"az-12.5deg.s1p\naz5deg.s1p", b"m30\n12p5", b"t30p60.csv\nt60p90.csv")


def packed_seeds():
    import gzip
    import io
    import zipfile

    table = b"obs_phi_deg,re,im\n0,1,2\n90,3,4\n"
    yield gzip.compress(next(table_seeds()))
    for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
            archive.writestr("a/phi_000.csv", table)
            archive.writestr("a/phi_090.csv.gz", gzip.compress(table))
            archive.writestr("README", "text")
        yield stream.getvalue()


def analyser(kind):
    def seeds():
        from tests.support import analyser_files

        return [re.sub(rb"(\.\d\d)\d+", rb"\1", seed) for seed in analyser_files.seeds(kind)]

    return Target(reading({"speed": 3e8, "observation": "circle", "incidence": "circle"}, {"trace": "S21"}), seeds)


def fieldfox_seeds():
    yield b"! FILETYPE CSV\n! DATA Freq,S21 Real,S21 Imag\n! FREQ UNIT Hz\nBEGIN\n1e9,0.5,0.25\n2e9,0.1,0.2\nEND\n"


def solver_seeds(*kinds):
    from tests.support import solver_files

    return [re.sub(r"(\.\d\d)\d+", r"\1", solver_files.all_kinds()[kind]).encode() for kind in kinds]


read_solver = reading({"speed": 343, "angle_unit": "deg", "incidence_sense": "source"})


def octave_seeds():
    yield b"# name: F\n# type: complex matrix\n# rows: 2\n# columns: 2\n (1,2) (3,4)\n (5,6) (7,8)\n"
    yield b"# name: k\n# type: range\n# base, limit, increment\n1 3 1\n"
    yield b"# name: s\n# type: scalar struct\n# length: 1\n# name: a\n# type: string\n# elements: 1\n# length: 1\nx\n"


def matlab_seeds():
    import io

    import numpy as np
    from scipy.io import savemat
    from scipy.sparse import csc_array

    arrays = {"run": {"F": [[1j, 2], [3, 4j]], "k": 2, "obs_phi_deg": [0, 90], "time_convention": "exp(+iwt)"}}
    sparse = {"F": csc_array([[1j, 0], [3, 4j]]), "k": np.array([2], object), "obs": np.eye(3)[:2]}
    sweep = {"s": np.array([(np.full((2, 2), 1j), k) for k in (1, 2)], [("F", object), ("k", object)])}
    for each, packed in ((arrays, False), (arrays, True), (sparse, False), (sweep, False)):
        savemat(stream := io.BytesIO(), each, do_compression=packed)
        yield stream.getvalue()


TARGETS = {
    "octave": Target(reading({"k": 2, "observation": "circle", "incidence": "circle"}), octave_seeds),
    "matlab": Target(reading({"incidence": "circle"}), matlab_seeds),
    "feko": Target(read_solver, lambda: solver_seeds(0)),
    "ffs": Target(read_solver, lambda: solver_seeds(1)),
    "wide": Target(read_solver, lambda: solver_seeds(2, 3, 4, 5, 6)),
    "names": Target(read_names, name_seeds),
    "packed": Target(reading({"k": 2, "incidence_sense": "source"}), packed_seeds, "input.zip"),
    **{kind: analyser(kind) for kind in ("touchstone", "trace_csv", "labview", "ports")},
    "table": Target(read_table, table_seeds),
    "fieldfox": Target(reading({"speed": 3e8, "columns": {"2": "re", "3": "im"}}), fieldfox_seeds),
    "fresnel": Target(reading({"frequency": 2e9}), fresnel_seeds),
    "scenario": Target(read_scenario, scenario_seeds),
}


def main():
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"Name a target: {', '.join(TARGETS)}")
    target = TARGETS[sys.argv[1]]
    root = Path(__file__).resolve().parents[1]
    sys.path[0] = str(root)  # tests/io would otherwise stand beside the standard library's io
    import atheris

    folder = Path(tempfile.mkdtemp(dir="/dev/shm" if Path("/dev/shm").is_dir() else None))
    corpus, path = folder / "corpus", folder / target.name
    corpus.mkdir()

    def once(content):
        path.write_bytes(content)
        with contextlib.suppress(InputError):
            target.read(path)

    modules = [".".join(each.relative_to(root).with_suffix("").parts) for each in root.glob("musicgui/**/*.py")]
    watched = "musicgui.project." if sys.argv[1] == "scenario" else "musicgui.io."
    others = [name for name in modules if not name.startswith(watched)]
    with atheris.instrument_imports(include=["musicgui"], exclude=others):
        from musicgui import InputError

        for number, seed in enumerate(target.seeds()):
            (corpus / str(number)).write_bytes(seed)
            once(seed)  # loads what is imported lazily
    atheris.Setup([sys.argv[0], f"-artifact_prefix={folder}/", str(corpus), *sys.argv[2:]], once)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
