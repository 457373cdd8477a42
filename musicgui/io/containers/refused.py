"""Files that cannot be opened, named for what they are. Each cure leads to a file that can."""

import re
from typing import NoReturn

from musicgui.base.errors import InputError
from musicgui.io.disk import packed
from musicgui.io.format import Container, DataFile

_UNPACK = "Unpack it, and open the file or the folder that comes out."
_NUMBERS = "Export the numbers as CSV from the program that made it."
_SHEET = "Open it in its own program, and save it as .xlsx or as CSV."
_FAR_FIELD = "Open it there, and export the far field"

_BY_START = {
    rb"\x1f\x8b": f"a file that is gzipped twice. {_UNPACK}",
    rb"7z\xbc\xaf\x27\x1c": f"a 7z archive. {_UNPACK}",
    rb"Rar!\x1a\x07": f"a RAR archive. {_UNPACK}",
    rb"BZh[1-9](1AY&SY|\x17rE8P)": f"a file compressed with bzip2. {_UNPACK}",
    rb"\xfd7zXZ\0": f"a file compressed with xz. {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"a file compressed with Zstandard. {_UNPACK}",
    rb".{257}ustar(\0|  \0)": f"a tar archive. {_UNPACK}",
    rb"%PDF-\d": f"a PDF document. {_NUMBERS}",
    rb"\{\\rtf1": "a document in rich text (RTF). Save it as plain text.",
    rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP": f"a picture. {_NUMBERS}",
    rb"RIFF.{4}WAVE|fLaC[\0\x80]": (
        "a sound file, which holds no positions. Save its samples with numpy.savez, as traces, time, rx_pos, tx_pos "
        "and speed."
    ),
    rb"TDS[mh].\0\0\0": "a TDMS file from LabVIEW. Save it as .lvm, or as CSV or .xlsx with NI's add-in for Excel.",
    rb"PAR1\x15": "a Parquet file. Save it as CSV: pandas.read_parquet(name).to_csv('data.csv', index=False).",
    rb"ARROW1\0": "a Feather file. Save it as CSV: pandas.read_feather(name).to_csv('data.csv', index=False).",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded. Save the arrays with numpy.savez.",
    rb"CDF[\x01\x02\x05]": "a classic NetCDF file. Load its arrays, and save them with numpy.savez.",
    rb"\x0e\x03\x13\x01": "an HDF4 file. Convert it to HDF5, with h4toh5.",
    rb"SQLite format 3\0": "an SQLite database. Export the table of measurements as CSV.",
    rb"Octave-1-[LB]": "in Octave's own binary format. Load it in Octave, and save it with save -v7.",
    rb"RD[XA][23]\n": "a workspace of R. Save the table with write.csv.",
    rb"\x7fELF|MZ.\0|\xcf\xfa\xed\xfe": "a program. Choose the file that holds the measurements.",
    rb"\0\x05\x16\x07": "a note that macOS keeps beside a file. Choose the file without ._ before its name.",
    rb"L\0\0\0\x01\x14\x02\0": "a Windows shortcut. Choose the file that it leads to.",
    rb"version https://git-lfs": "Git LFS's stand-in for a file. Fetch the file itself, with git lfs pull.",
    rb"\$begin 'AnsoftProject'": f"a project of Ansys HFSS. {_FAR_FIELD}'s report as CSV.",
}
_OFFICE = b"\xd0\xcf\x11\xe0"
_BY_MEMBER = {
    "content.xml": f"an OpenDocument file, such as .ods. {_SHEET}",
    "Index/Document.iwa": "a document of Apple's Numbers. Export it as .xlsx or as CSV.",
    "word/document.xml": f"a Word document. {_NUMBERS}",
    "ppt/presentation.xml": f"a PowerPoint presentation. {_NUMBERS}",
    "xl/workbook.bin": f"a binary Excel workbook (.xlsb). {_SHEET}",
}
_PROJECTS = {  # they have no published mark, so the name decides, for a file that is not text
    ".cst": f"a project of CST Studio. {_FAR_FIELD} as ASCII text.",
    ".mph": f"a model of COMSOL. {_FAR_FIELD} as a table in CSV.",
    **dict.fromkeys((".aedt", ".aedtz", ".hfss"), f"a project of Ansys HFSS. {_FAR_FIELD}'s report as CSV."),
    **dict.fromkeys((".cfx", ".fek", ".bof", ".pfs"), f"a model or a result of FEKO. {_FAR_FIELD} as .ffe."),
    **dict.fromkeys((".opj", ".opju"), "a project of Origin. Export the worksheet as CSV."),
    **dict.fromkeys((".sta", ".csa", ".znx"), "a network analyser's saved state. Recall it, and save as Touchstone."),
}


def what_it_is(file: DataFile) -> str | None:
    """Describe an unreadable kind of file and its cure. Return None for a file that may be data."""
    suffix = file.path.suffix.lower()
    if suffix in _PROJECTS and b"\0" in file.start:
        return _PROJECTS[suffix]
    if file.start.startswith(_OFFICE):
        return (
            "an old (.xls) or password-protected Excel file, or another old Office document. "
            "Save it as a plain .xlsx or as CSV."
        )
    if file.start.startswith(packed.ZIP):
        return next((kind for name, kind in _BY_MEMBER.items() if name in file.members), None)
    return next((kind for mark, kind in _BY_START.items() if re.match(mark, file.start, re.DOTALL)), None)


def _refuse(file: DataFile) -> NoReturn:
    other = f"a zip archive, where one file is needed. {_UNPACK}"
    raise InputError(f"This is {what_it_is(file) or other}")


def _claims(file: DataFile) -> bool:
    known = any(name.startswith("xl/") or name.endswith(".npy") for name in file.members)
    return what_it_is(file) is not None or (file.start.startswith(packed.ZIP) and not known)


CONTAINER = Container(_claims, _refuse)
