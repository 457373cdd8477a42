"""Made-up files of analysers, for the tests and the fuzzer."""

import numpy as np

FREQUENCIES = np.array([2e9, 2.5e9, 3e9])


def network(ports, seed=0, symmetric=False):
    s = 0.2 * np.random.default_rng(seed).normal(size=(len(FREQUENCIES), ports, ports, 2)) @ [1, 1j]
    return s + s.transpose(0, 2, 1) if symmetric else s


def pair(value, form):
    size = 20 * np.log10(abs(value)) if form == "DB" else abs(value)
    parts = (value.real, value.imag) if form == "RI" else (size, np.angle(value, deg=True))
    return [f"{each:.12e}" for each in parts]


def touchstone(s, form="RI", unit="GHz", version=1, shape="Full", order="21_12", parameter="S", ohms=""):
    ports = s.shape[1]
    lines = ["! made up", *["[Version] 2.0"] * (version == 2), f"# {unit} {parameter} {form} R 50"]
    if version == 2:
        lines += [f"[Number of Ports] {ports}", *[f"[Two-Port Data Order] {order}"] * (ports == 2)]
        lines += [f"[Number of Frequencies] {len(s)}", *[f"[Reference] {ohms}"] * bool(ohms)]
        lines += [f"[Matrix Format] {shape}", "[Network Data]"]
    for frequency, matrix in zip(FREQUENCIES, s, strict=True):
        matrix = matrix.T if ports == 2 and order == "21_12" else matrix
        rows = [{"Full": row, "Upper": row[i:], "Lower": row[: i + 1]}[shape] for i, row in enumerate(matrix)]
        start = f"{frequency / {'Hz': 1, 'kHz': 1e3, 'MHz': 1e6, 'GHz': 1e9}[unit]:g}"
        for row in [np.concatenate(rows)] if ports == 2 else rows:
            for at in range(0, len(row), 4):
                lines.append(
                    " ".join([start, *(x for value in row[at : at + 4] for x in pair(value, form))]) + " ! row"
                )
                start = ""
    return "\n".join(lines + ["[End]"] * (version == 2)) + "\n"


def keysight(channels, form="DB"):
    """`channels` has, for each, the traces by their names."""
    lines = ["!CSV A.01.01", "!Date: Monday", ""]
    for number, traces in enumerate(channels, 1):
        parts = {"RI": ("REAL", "IMAG"), "DB": ("DB", "DEG"), "MA": ("MAG", "DEG")}[form]
        lines += [f"BEGIN CH{number}_DATA", ",".join(["Freq(Hz)", *(f"{t}({p})" for t in traces for p in parts)])]
        for row, frequency in enumerate(FREQUENCIES):
            lines.append(
                ",".join([f"{frequency:.0f}", *(x for each in traces.values() for x in pair(each[row], form))])
            )
        lines += ["END", ""]
    return "\r\n".join(lines)


def rohde(traces, form="RI", decimal="."):
    parts = {"RI": ("re", "im"), "DB": ("db", "ang"), "MA": ("mag", "ang")}[form]
    names = [f"{part}:Trc{number}_{name}" for number, name in enumerate(traces, 1) for part in parts]
    lines = ["# Version 1.00", "#", ";".join(["freq[Hz]", *names, ""])]
    for row, frequency in enumerate(FREQUENCIES):
        cells = [f"{frequency:.9E}", *(x for each in traces.values() for x in pair(each[row], form)), ""]
        lines.append(";".join(cells).replace(".", decimal))
    return "\n".join(lines) + "\n"


def labview(s, separator="\t", decimal=".", x_columns="One", headers=True):
    """A segment for each pair of antennas, with the frequency as X."""
    rows = [
        ["LabVIEW Measurement", ""],
        ["Writer_Version", "2"],
        ["Separator", "Tab" if separator == "\t" else "Comma"],
    ]
    rows += [["Decimal_Separator", decimal], ["X_Columns", x_columns], ["Description", "speed = 3e8\\0Atank 2"]]
    rows += [["***Start_Special***"], ["1", "2"], ["***End_Special***"], ["***End_of_Header***", ""], [""]]

    def spread(x, cells):
        return [each for cell in cells for each in (x, cell)] if x_columns == "Multi" else [x, *cells]

    for index, (rx, tx) in enumerate(np.ndindex(s.shape[1:])):
        if headers or not index:
            tags = {"Samples": "3", "X_Dimension": "Frequency", "X0": "2E+9", "Delta_X": f"5{decimal}0E+8"}
            rows += [[""], ["Channels", "4"], *([tag, *spread("", [text] * 4)[1:]] for tag, text in tags.items())]
            rows += [["Y_Unit_Label", *spread("", ["Volts", "Volts", "dB", "deg"])[1:]], ["***End_of_Header***"]]
            rows += [[*spread("X_Value", ["rx", "tx", "Magnitude", "Phase"]), "Comment"]]
        for frequency, value in zip(FREQUENCIES, s[:, rx, tx], strict=True):
            cells = spread("" if x_columns == "No" else f"{frequency:.1f}", [f"{rx}.0", f"{tx}.0", *pair(value, "DB")])
            rows.append([cell.replace(".", decimal) for cell in cells] + ["a remark"] * int(frequency == 2e9))
    return "\r\n".join(separator.join(row) for row in rows) + "\r\n"


def by_name(s):
    return {f"S{i + 1}{j + 1}": s[:, i, j] for i, j in np.ndindex(s.shape[1:])}


def numbered(s, first=1, names="rx,tx", pairs=None):
    rows = [
        f"{i + first},{j + first},3e9,{','.join(pair(s[-1, i, j], 'RI'))}" for i, j in pairs or np.ndindex(s.shape[1:])
    ]
    return "\n".join([f"{names},freq_hz,re,im", *rows]) + "\n"


def seeds(kind):
    s = network(3, symmetric=True)
    texts = {
        "touchstone": [
            touchstone(s),
            touchstone(s, "DB", version=2, shape="Upper", parameter="Z", ohms="50 75\n 50"),
            touchstone(network(2), "MA") + "2 1 0.5 30 0.2\n",
        ],
        "trace_csv": [
            keysight([by_name(s)]),
            keysight([{"S21": s[:, 1, 0]}] * 2, "RI"),
            rohde(by_name(s), "MA", ","),
            "# Channel 1\n# Trace 1\nFrequency, Formatted Data, Formatted Data\n1e9, 0.5, 0.25\n",
        ],
        "labview": [labview(s[:, :2, :2], x_columns=x) for x in ("No", "One", "Multi")],
        "ports": [numbered(s), numbered(s, 0, "rx_port,src_phi_deg")],
    }
    return [text.encode() for text in texts[kind]]
