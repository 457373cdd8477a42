# The PyInstaller recipe. `python3 packaging/bootstrap.py bundle` runs it, with the wheel installed.
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import vtkmodules
from PyInstaller.utils.hooks import collect_submodules, copy_metadata

import musicgui
from musicgui.cli.self_test import LIBRARIES
from musicgui.project.examples import RESOURCES

HERE, PACKAGE = Path(SPECPATH), Path(musicgui.__file__).parent
ICON = str(RESOURCES / "icon.png")
sys.path.append(str(HERE))
import left_out
from notices import notices

# PyVista imports VTK's modules by name, as it needs them. Most of VTK is never needed, so only those that the views
# load are kept, with those that PyVista loads later for a window, a screenshot or a file. The self-test proves it.
VIEWS = [module.name for module in pkgutil.walk_packages([str(PACKAGE / "gui" / "views")], "musicgui.gui.views.")]
LISTING = f"import sys, pyvistaqt, {', '.join(VIEWS)}; print(*sys.modules)"
LATER = """
    vtkIOXML vtkInteractionStyle vtkInteractionWidgets vtkRenderingAnnotation vtkRenderingFreeType vtkRenderingUI
    vtkViewsContext2D
"""
loaded = subprocess.check_output([sys.executable, "-P", "-c", LISTING], text=True).split()
vtk_used = {name for name in loaded if name.startswith("vtkmodules.")} | {f"vtkmodules.{name}" for name in LATER.split()}
listing = f"import sys, {', '.join(vtk_used)}; print(*sys.modules)"
vtk_used = {name for name in subprocess.check_output([sys.executable, "-c", listing], text=True).split() if "vtkmodules." in name}
vtk_unused = {f"vtkmodules.{each.name}" for each in pkgutil.iter_modules(vtkmodules.__path__)} - vtk_used
SCIPY_LATE = [f"scipy.{name}" for name in ("fft", "linalg", "ndimage", "sparse", "special")]  # imported at first use

analysis = Analysis(
    [str(PACKAGE / "__main__.py")],
    datas=[(str(RESOURCES), "musicgui/resources")] + [entry for name in LIBRARIES for entry in copy_metadata(name)],
    hiddenimports=[*SCIPY_LATE, *vtk_used, *collect_submodules("pyvista", lambda name: not re.search(r"trame|jupyter|ext|_cli", name))],
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG"]}},
    excludes=[*vtk_unused, *left_out.MODULES],
)

# The C++ runtime and the graphics libraries must be the system's, to match its drivers. The rest is never loaded.
UNWANTED = re.compile(
    r"^lib(stdc\+\+|gcc_s|drm|gbm|glapi)\.|Qt6?(Qml|Quick|Pdf|VirtualKeyboard|EglFS|Network)"
    r"|/translations/|plugins/(egldeviceintegrations|generic|networkinformation|tls|platformthemes/libqgtk)"
    r"|libq(eglfs|vnc|linuxfb|vkkhrdisplay|minimalegl|pdf)|^lib(gtk|gdk|cairo|pango|atk|atspi|epoxy)"
    r"|pyvista/examples/.*\.(?!py)|mpl-data/(sample_data|images|fonts/(afm|pdf))|fonts/ttf/(STIX[GN]|DejaVuSerif-)|\.pyi$"
)
binaries, datas = ([entry for entry in each if not UNWANTED.search(entry[0].replace("\\", "/"))] for each in (analysis.binaries, analysis.datas))


def still_needed(entries):
    """Without the system libraries that only something left out had needed."""
    spare = {entry[0]: entry for entry in entries if re.fullmatch(r"lib(?!python)[^/]*", entry[0]) and entry[2] == "BINARY"}
    kept = [entry for entry in entries if entry[0] not in spare]
    for _, source, kind in kept:  # the list grows on the way
        if kind != "SYMLINK":
            needs = re.findall(r"NEEDED +(\S+)", subprocess.check_output(["objdump", "-p", source], text=True))
            kept += [spare.pop(name) for name in needs if name in spare]
    return kept


if sys.platform == "linux":
    binaries = still_needed(binaries)
modules = PYZ(analysis.pure)
consoles = {"musicgui": True} if sys.platform == "linux" else {"musicgui": True, "musicgui-window": False}
programs = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=None if sys.platform == "linux" else ICON)
    for name, console in consoles.items()
]
collected = COLLECT(*programs, binaries, datas, name="musicgui")

folder = Path(DISTPATH) / "musicgui"
text = notices((entry[0] for entry in analysis.pure), (Path(entry[1]) for entry in binaries if entry[2] != "SYMLINK"))
terms = folder / "THIRD-PARTY-NOTICES.txt"
terms.write_text(text, "utf-8")
shutil.copy(ICON, folder / "musicgui.png")
if sys.platform == "linux":
    # A third of VTK is symbol tables. Stripping is kept to these, whose self-test it passes.
    for pattern in ("vtkmodules/*.so", "libpython*", "python3*/lib-dynload/*.so", "kiwisolver/*.so", "matplotlib/*.so"):
        subprocess.run(["strip", "--strip-unneeded", *(folder / "_internal").glob(pattern)], check=False)
    for name in ("musicgui.desktop", "add-to-menu.sh"):
        shutil.copy(HERE / name, folder)
elif sys.platform == "darwin":
    # The app starts the first program that it is given, and `collected` has them sorted, with the console one first.
    # Whether it shows in the Dock goes by the last program that was collected.
    app = BUNDLE(programs[-1], collected, [(terms.name, str(terms), "DATA")], name="musicgui.app", icon=ICON, version=musicgui.__version__)
    # It holds a copy of everything, so it takes the place of the folder's own.
    shutil.rmtree(folder / "_internal")
    for name in consoles:
        (folder / name).unlink()
    Path(app.name).rename(folder / "musicgui.app")
    (folder / "musicgui").symlink_to("musicgui.app/Contents/MacOS/musicgui")
