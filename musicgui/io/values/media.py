"""Whether a speed that a file states can be the wave's."""

LIGHT = 299_792_458.0

_POSSIBLE = ((50.0, 20_000.0), (LIGHT / 30, LIGHT * 1.01))
"""Sound from soft rubber to diamond, and light from ceramics to a vacuum's rounded 3e8. Slower waves are rarer than
motors and millimetres per microsecond."""

_FAMILIAR = ((320.0, 360.0), (1400.0, 1600.0), _POSSIBLE[1])  # air, water and light, which need no unit to be known


def is_possible(speed: float) -> bool:
    return any(low <= speed <= high for low, high in _POSSIBLE)


def is_familiar(speed: float) -> bool:
    return any(low <= speed <= high for low, high in _FAMILIAR)
