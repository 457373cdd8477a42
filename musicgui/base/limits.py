"""Sizes that are refused before anything is allocated. They lie well above real use."""

from musicgui.base.errors import InputError
from musicgui.base.messages import FormPhrase, Message, Option

DIRECTIONS = 4096
GRID_POINTS = 512**3
ENTRIES = 2**26  # over all frequencies: 1 GiB of complex numbers
FREQUENCIES = 4096
SPARSE_ENTRIES, SPARSEST = 2**21, 256  # past so many entries, one in this many must be measured; a fit takes gigabytes
SAMPLES = 2**27  # over all traces: 512 MiB in single precision
SCATTERERS = 10_000
FILE_BYTES = 2_000_000_000


def check_directions(count: int, side: str) -> None:
    if count > DIRECTIONS:
        cause = f"{count:,} {side} directions are past the limit of {DIRECTIONS} a side."
        raise InputError(f"{cause} Use at most {DIRECTIONS}; keeping one in {-(-count // DIRECTIONS)} would fit.")


def check_matrix(frequencies: int, rows: int, columns: int) -> None:
    check_directions(rows, "observation")
    check_directions(columns, "incidence")
    check_pairs(frequencies, rows * columns, f"{rows} × {columns} directions")


def check_pairs(frequencies: int, pairs: int, what: str = "") -> None:
    most = min(FREQUENCIES, ENTRIES // max(pairs, 1))
    if frequencies > most:
        cause = f"{frequencies:,} frequencies are past the limit of {most} for {what or f'{pairs:,} pairs'}."
        hint = FormPhrase(Message("; ", Option("frequency"), " picks from a file"), "")
        raise InputError(f"{cause} Use at most {most}", hint, ".")


def is_too_sparse(values: int, frequencies: int, pairs: int) -> bool:
    """Whether a table by frequency and pair would cost far more than these measured values are worth."""
    return frequencies * pairs > max(SPARSE_ENTRIES, SPARSEST * values)


def check_sparsity(values: int, frequencies: int, pairs: int) -> None:
    if is_too_sparse(values, frequencies, pairs):
        raise InputError(
            f"The {values:,} values are spread over {frequencies:,} frequencies and {pairs:,} pairs, so few pairs "
            "share a frequency, and a table of them would be nearly all gaps. Round the frequencies onto a common "
            f"grid of at most {SPARSEST * values // pairs:,}, or use fewer of the values."
        )


def check_samples(count: int) -> None:
    if count > SAMPLES:
        cause = f"The traces hold {count:,} samples, past the limit of {SAMPLES:,}."
        raise InputError(f"{cause} Cut them to the times of the echoes, or save fewer pairs in each file.")


def check_channels(count: int) -> None:
    if count > DIRECTIONS:
        cause = f"{count:,} positions of elements are past the limit of {DIRECTIONS} a side."
        raise InputError(f"{cause} Save fewer in each file.")


def check_scatterers(count: int) -> None:
    if count > SCATTERERS:
        raise InputError(f"{count:,} scatterers are past the limit of {SCATTERERS}. Use at most that many.")


def check_file(size: int, what: str = "The file") -> None:
    if size > FILE_BYTES:
        cause = f"{what} holds {size / 1e9:,.1f} GB, past the limit of {FILE_BYTES / 1e9:g} GB."
        raise InputError(f"{cause} Save fewer frequencies or directions in each file.")
