"""Made-up files in field solvers' layouts. Each holds `FIELD`, which is in exp(+iwt), as [observation, incidence]."""

import numpy as np

SEEN, LIT = np.arange(0, 360, 45), np.array([10, 130, 250])
FIELD = np.random.default_rng(1).normal(size=(8, 3, 2)) @ [1, 1j]


def table(names, rows, mark=","):
    return "\n".join(mark.join(map(str, row)) for row in (names, *rows)) + "\n"


def degrees(value):
    return np.angle(value, deg=True)


def spelled(value):
    return f"{value.real}{value.imag:+}i"


def feko(field=FIELD, cross=0.0, angles=None, sources=None, extra=""):
    angles = angles or [(90, phi) for phi in SEEN]
    text = "##File Type: Far field\n##File Format: 7\n** a comment\n"
    for source, values in zip(sources or [(90, phi) for phi in LIT], field.T, strict=True):
        text += f"\n#Request Name: Ring\n#Frequency: 3.0E+09\n{extra}#No. of Theta Samples: 1\n"
        text += f"#No. of Phi Samples: {len(angles)}\n#Incident Wave Direction: ({source[0]}, {source[1]})\n"
        names = ['# "Theta"', '"Phi"', '"Re(Etheta)"', '"Im(Etheta)"', '"Re(Ephi)"', '"Im(Ephi)"', '"RCS(Total)"']
        rows = [(*at, e.real, e.imag, cross * e.real, cross * e.imag, 1) for at, e in zip(angles, values, strict=True)]
        text += "#No. of Header Lines: 1\n" + table(names, rows, "  ")
    return text


def cst_source(values):
    head = "// CST Farfield Source File\n\n// Version:\n3.0\n// Data Type\nFarfield\n// #Frequencies\n1\n"
    head += "// Position\n0 0 0\n// zAxis\n0 0 1\n// xAxis\n1 0 0\n// Powers, Frequency\n1\n1\n1\n3e9\n// Counts\n8 1\n"
    rows = [(phi, 90, e.real, e.imag, 0, 0) for phi, e in zip(SEEN, values, strict=True)]
    return head + table(["// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):"], rows, " ")


def cst(total="Abs(RCS )", unit="dB(m^2)", size=lambda e: 20 * np.log10(abs(e)), zero=-200):
    header = f"Src Phi [deg.]  Theta [deg.]  Phi   [deg.]  {total}[{unit}]   Abs(Theta)[{unit}]  Phase(Theta)[deg.]  "
    header += f"Abs(Phi  )[{unit}]  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]\n" + "-" * 150
    rows = [(LIT[j], 90, SEEN[i], size(e), size(e), degrees(e), zero, 0, 40) for (i, j), e in np.ndenumerate(FIELD)]
    return table([header], rows, "    ")


def wide(first, parts, mark=",", places=SEEN, above=""):
    """`parts` has a function of the value for each name, in which {} stands for the incidence."""
    names = [name.format(angle) for name in parts for angle in LIT]
    rows = [(at, *(part(e) for part in parts.values() for e in row)) for at, row in zip(places, FIELD, strict=True)]
    return above + table([first, *names], rows, mark)


def hfss(parts=None):
    parts = parts or {"re(rEZ) [mV]": lambda e: 1e3 * e.real, "im(rEZ) [V]": np.imag}
    tail = " - Freq='3GHz' IWavePhi='{}deg' IWaveTheta='90deg' Theta='90deg'"
    return wide('"Phi [deg]"', {f'"{name}{tail}"': part for name, part in parts.items()})


def comsol(mark=",", name="acpr.p_s (Pa) @ freq=3430, phi={}"):
    places = [f"{2000 * np.cos(at)}{mark}{2000 * np.sin(at)}{mark}0" for at in np.radians(SEEN)]
    above = f"% Model{mark}a.mph\n% Version{mark}COMSOL 6.1\n% Dimension{mark}3\n% Length unit{mark}mm\n"
    return wide(f"% x{mark}y{mark}z", {name: spelled}, mark, places, above)


def all_kinds():
    pairs = wide("obs_phi_deg", {"re_src_{}deg": np.real, "im_src_{}deg": np.imag}, above="# k = 2\n")
    return [feko(), cst_source(FIELD[:, 0]), cst(), hfss(), comsol(), comsol("  "), pairs]
