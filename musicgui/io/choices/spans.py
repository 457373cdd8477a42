"""The ends of a band and of a gate, as people type them."""

from musicgui.units import symbols

_TIMES = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}


def typed_frequency(text: str) -> float:
    """In Hz, from 2.5MHz or 2.5e6. A wavenumber passes as it is."""
    return symbols.quantity(text, "frequency", "The band")


def typed_time(text: str) -> float:
    """In seconds, from 40us or 4e-5."""
    return symbols.duration(text, "The time")


def time_unit(seconds: float) -> tuple[str, float]:
    """The unit in which this time reads best, and its size."""
    name = next((name for name in _TIMES if abs(seconds) >= _TIMES[name] or not seconds), "ns")
    return name, _TIMES[name]


def show_time(seconds: float) -> str:
    name, size = time_unit(seconds)
    return f"{seconds / size:.7g} {name}"
