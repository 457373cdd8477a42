"""Find point-like scatterers from far-field measurements.

The names in `__all__` are the public interface. Everything in the submodules is private and may change.
"""

from musicgui import _accelerate, _loading  # the first must come before numpy
from musicgui._version import __version__

with _loading.loading(freeze=_accelerate.is_our_program()):  # a script's own objects are left alone
    from musicgui.analysis.api import far_field, indicator, locate, near_field, response_matrix
    from musicgui.base.errors import InputError
    from musicgui.data.calibration import Calibration
    from musicgui.data.far_field import FarField
    from musicgui.data.measurements import Measurements
    from musicgui.data.region import Region
    from musicgui.data.result import Result, Scatterer
    from musicgui.data.traces import Traces
    from musicgui.export.api import write_report, write_result
    from musicgui.io.api import read_far_field, read_measurements
    from musicgui.io.writer import write_far_field
    from musicgui.physics.apertures import Antennas
    from musicgui.project.api import simulate, simulate_traces
    from musicgui.project.files.calibration_file import read_calibration, write_calibration
    from musicgui.studies.api import locate_series, run_study

__all__ = [
    "Antennas",
    "Calibration",
    "FarField",
    "InputError",
    "Measurements",
    "Region",
    "Result",
    "Scatterer",
    "Traces",
    "__version__",
    "far_field",
    "indicator",
    "locate",
    "locate_series",
    "near_field",
    "read_calibration",
    "read_far_field",
    "read_measurements",
    "response_matrix",
    "run_study",
    "simulate",
    "simulate_traces",
    "write_calibration",
    "write_far_field",
    "write_report",
    "write_result",
]
