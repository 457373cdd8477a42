"""Long cylinders in a rig like Institut Fresnel's of 2001, solved without the product. Lengths are in metres.

Places are complex numbers, x + iy. A solver maps k, sources [view] and receivers [view, receiver] to scattered fields.
"""

import numpy as np
from scipy.special import h1vp, hankel1, j0, j1, jv, jvp, y0, y1

from musicgui import Antennas, Measurements

VIEWS, BEARINGS = np.exp(2j * np.pi * np.arange(36) / 36), np.exp(1j * np.radians(np.arange(60, 301, 5)))
SOURCE, RECEIVER = 0.72, 0.76


def wavenumber(ghz):
    return 2 * np.pi * ghz / 0.299792458


def rectangle(width, height, turn=0.0, panels=12):
    """Anticlockwise, with shorter panels toward the corners, where the current is singular."""
    corners = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    shares = (1 - np.cos(np.pi * np.arange(panels) / panels)) / 2
    square = (corners[:, None] + (np.roll(corners, -1) - corners)[:, None] * shares).ravel()
    return (square.real * width + 1j * square.imag * height) / 2 * np.exp(1j * turn)


def _green(k, offsets, normals=None):
    """Or its derivative, as the offsets grow along the normals."""
    r = np.abs(offsets)
    if normals is None:
        return 0.25j * (j0(k * r) + 1j * y0(k * r))
    return -0.25j * k * (j1(k * r) + 1j * y1(k * r)) * (offsets * normals.conj()).real / r


def metal(outline, along):
    """Boundary elements of constant density, with "E" (Dirichlet) or "H" (Neumann) along the cylinder.

    It holds below the first resonance of the outline's inside.
    """
    edges = np.roll(outline, -1) - outline
    middles, lengths = outline + edges / 2, np.abs(edges)
    normals = -1j * edges / lengths if along == "H" else None
    nodes, weights = np.polynomial.legendre.leggauss(6)

    def solve(k, sources, receivers):
        offsets = middles + nodes[:, None, None] * edges / 2 - middles[:, None]
        layer = np.tensordot(weights / 2, _green(k, offsets, normals), 1) * lengths
        own = lengths * (0.25j - (np.log(k * lengths / 4) + np.euler_gamma - 1) / (2 * np.pi))
        np.fill_diagonal(layer, own if along == "E" else -0.5)
        densities = np.linalg.solve(layer, -_green(k, middles[:, None] - sources))
        return np.einsum("vrp,pv->vr", _green(k, middles - receivers[..., None], normals) * lengths, densities)

    return solve


def circular(centre, radius, material):
    """The exact series. The material is "E" or "H" for metal, or a permittivity, with E along it."""
    n = np.arange(-10, 11)

    def solve(k, sources, receivers):
        x = k * radius
        if isinstance(material, str):
            a, b = (1, 0) if material == "E" else (0, 1)
        else:
            a, b = np.sqrt(material) * jvp(n, np.sqrt(material) * x), -jv(n, np.sqrt(material) * x)
        answers = -(a * jv(n, x) + b * jvp(n, x)) / (a * hankel1(n, x) + b * h1vp(n, x))
        start, end = sources[:, None, None] - centre, receivers[..., None] - centre
        waves = hankel1(n, k * np.abs(start)) * hankel1(n, k * np.abs(end)) * np.exp(1j * n * np.angle(end / start))
        return 0.25j * waves @ answers

    return solve


def measure(solve, centre, ghz, seed, noise=0.02, clutter=0.04, play=0.001, beam_deg=20):
    """Noise and clutter are shares of the echoes' amplitude. The beams fall to 1/e at `beam_deg` off their axis.

    The source and the receiver's arc each stand about `play` off the turntable's axis, and turn with the view.
    """
    generator, k = np.random.default_rng([seed, 13]), wavenumber(ghz)

    def normal(*shape):
        return (generator.normal(size=shape) + 1j * generator.normal(size=shape)) / np.sqrt(2)

    def taper(places):
        return np.exp(-((np.angle((places - centre) / places, deg=True) / beam_deg) ** 2))

    def scaled(pattern, share):
        return pattern * share * np.linalg.norm(echoes) / np.linalg.norm(pattern)

    sources = VIEWS * (SOURCE + play * normal())
    receivers = VIEWS[:, None] * (RECEIVER * BEARINGS + play * normal())
    echoes = solve(k, sources, receivers) * taper(sources)[:, None] * taper(receivers)
    by_view, by_bearing = (each[:, None] ** np.arange(-4, 5) for each in (VIEWS, BEARINGS))
    ripple = by_bearing @ normal(9)
    smooth = (echoes * ripple, by_view @ normal(9, 9) @ by_bearing.T, np.ones((36, 1)) * (by_bearing @ normal(9)))
    spoiled = echoes + scaled(normal(36, 49), noise) + sum(scaled(each, clutter / np.sqrt(3)) for each in smooth)
    values, views = np.full((72, 36), np.nan, complex), np.arange(36)[:, None]
    values[(2 * views + np.arange(12, 61)) % 72, views] = spoiled * 30 * normal()
    places = RECEIVER * np.exp(2j * np.pi * np.arange(72) / 72), SOURCE * VIEWS
    return Measurements(values, *(Antennas(np.column_stack([e.real, e.imag, 0 * e.real])) for e in places), k)
