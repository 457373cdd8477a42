"""Checks the system's libraries and OpenGL first, since a missing library aborts Qt and old OpenGL crashes VTK."""

import ctypes
import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

PROBE_FLAG = "--probe-opengl"
_NEEDED = (3, 2)
PACKAGES = (
    "libegl1 libgl1 libgl1-mesa-dri libglib2.0-0 libdbus-1-3 libfontconfig1 libx11-xcb1 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-randr0 libxcb-shape0 libxcb-xfixes0"
)


class Unavailable(RuntimeError):
    """The system lacks something. The message says what to install."""


def expect(condition: object, otherwise: str) -> None:
    """Fail the self-test unless the condition holds."""
    if not condition:
        raise Unavailable(otherwise)


def _platform() -> str:
    default = "wayland" if os.environ.get("WAYLAND_DISPLAY") and not os.environ.get("DISPLAY") else "xcb"
    return os.environ.get("QT_QPA_PLATFORM", default).replace(";", ":").partition(":")[0] or default


def has_display() -> bool:
    return sys.platform != "linux" or _platform() != "xcb" or bool(os.environ.get("DISPLAY"))


def check_libraries(*, window: bool = True) -> None:
    """Load what Qt will load, where a failure can still be caught."""
    spec = importlib.util.find_spec("PySide6")
    if sys.platform != "linux" or spec is None or spec.origin is None:
        return
    qt = Path(spec.origin).parent / "Qt"
    on_x = window and _platform() == "xcb"
    for library in ["lib/libQt6Widgets.so.6", *["plugins/platforms/libqxcb.so"] * on_x]:
        try:
            if (qt / library).exists():
                ctypes.CDLL(str(qt / library))
        except OSError as error:
            raise Unavailable(
                f"A system library is missing: {str(error).partition(':')[0]}. On Debian or Ubuntu, run\n"
                f"  sudo apt-get install {PACKAGES}\n'musicgui locate' works without it."
            ) from None
    if on_x and not _display_answers():
        raise Unavailable(
            f"The display {os.environ.get('DISPLAY')} does not answer. Start a desktop or connect with 'ssh -X'; "
            "or unset DISPLAY to get a printed result and a picture."
        )


def _display_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # It stays open: an X server resets when its last client leaves, and would turn Qt away meanwhile.
    return not xcb.xcb_connection_has_error(connection)


class OpenGL(NamedTuple):
    renderer: str = ""
    problem: str = ""  # why there can be no 3-D view; empty if there can


def _probe_command() -> list[str]:
    if getattr(sys, "frozen", False):  # the bundle's console program, since the windowed one cannot print
        return [str(Path(sys.executable).with_stem("musicgui")), PROBE_FLAG]
    return [sys.executable, "-P", __file__]


class Probe:
    """Asks for the OpenGL version in a child process, which may crash without harm."""

    def __init__(self) -> None:
        self._answer: OpenGL | None = None
        self._child: subprocess.Popen[str] | None = None
        if os.environ.get("MUSICGUI_NO_3D"):
            self._answer = OpenGL(problem="MUSICGUI_NO_3D is set. Unset it to turn 3-D on.")
        elif _platform() in ("offscreen", "minimal"):
            self._answer = OpenGL(problem=f"Qt's {_platform()} platform has no OpenGL. Use a real display, or Xvfb.")
        else:
            quiet, flags = subprocess.DEVNULL, getattr(subprocess, "CREATE_NO_WINDOW", 0)
            self._child = subprocess.Popen(
                _probe_command(), stdin=quiet, stdout=subprocess.PIPE, stderr=quiet, text=True, creationflags=flags
            )

    def answer(self) -> OpenGL:
        """Wait for the child, and return what it found."""
        if self._answer is None:
            assert self._child is not None
            try:
                renderer, *version = json.loads(self._child.communicate(timeout=30)[0].splitlines()[-1])
            except (subprocess.TimeoutExpired, ValueError, IndexError):
                self._child.kill()
                self._child.communicate()
                renderer, version = "", []
            found = f"only {version[0]}.{version[1]}" if version else "none"
            problem = (
                f"It needs OpenGL {_NEEDED[0]}.{_NEEDED[1]}, and this display has {found}. Update the graphics driver; "
                "on Debian or Ubuntu, 'sudo apt-get install libgl1-mesa-dri' gives one that works without a card."
            )
            self._answer = OpenGL(renderer, "" if tuple(version) >= _NEEDED else problem)
        return self._answer


def report_opengl() -> int:
    """Print the renderer and the OpenGL version for `Probe`. This runs in the child process."""
    from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext, QSurfaceFormat

    application = QGuiApplication([])
    wanted = QSurfaceFormat()
    wanted.setVersion(*_NEEDED)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    context, surface = QOpenGLContext(application), QOffscreenSurface()
    context.setFormat(wanted)
    surface.setFormat(wanted)
    surface.create()
    if not (context.create() and context.makeCurrent(surface)):
        return 1
    got = context.format()
    renderer = str(context.functions().glGetString(0x1F01))  # GL_RENDERER
    print(json.dumps([renderer, got.majorVersion(), got.minorVersion()]), flush=True)
    context.doneCurrent()
    return 0


if __name__ == "__main__":  # as a script it skips the package, and so numpy and scipy
    sys.exit(report_opengl())
