"""Find point-like scatterers from far-field measurements.

The names in `__all__` are the public interface. Everything in the submodules is private and may change.
"""

from musicgui._version import __version__
from musicgui.core.api import indicator, locate
from musicgui.core.data import FarField
from musicgui.core.errors import InputError
from musicgui.core.forward import far_field, near_field
from musicgui.core.region import Region
from musicgui.core.result import Result, Scatterer
from musicgui.io.reader import read_far_field
from musicgui.io.writer import write_far_field
from musicgui.studies.api import run_study

__all__ = [
    "FarField",
    "InputError",
    "Region",
    "Result",
    "Scatterer",
    "__version__",
    "far_field",
    "indicator",
    "locate",
    "near_field",
    "read_far_field",
    "run_study",
    "write_far_field",
]
