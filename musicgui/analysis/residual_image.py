"""The image of what a fit leaves, in which a missed target stands out from the noise."""

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.base.parallel import serial_blas
from musicgui.base.progress import Progress, silent
from musicgui.data.region import Region
from musicgui.fit.detection import CONFIDENT, detection_threshold
from musicgui.fit.estimate import Estimate
from musicgui.fit.residual import Residual
from musicgui.imaging.coherent import coherent_on
from musicgui.imaging.matched import matched_power


def residual_image(estimate: Estimate, region: Region, progress: Progress = silent) -> Array:
    """Image the residual on a region's grid, as an amplitude over the detection threshold.

    So noise alone stays below 1 everywhere, in all but 0.3 % of measurements. The image is the matched filter, or for
    a band the coherent sum. Both look through the rig that was fitted, whose faults would otherwise blur a target.
    """
    fit, residual = estimate.fit, Residual(estimate.fit)
    left, background, coherent = residual.as_data, residual.repetition, fit.problem.coherent
    with serial_blas:
        if coherent:
            weights = (
                np.abs(fit.model.pair_gains) * fit.model.response / np.sqrt(fit.variances)[:, None] * left.measured
            )
            weights = weights / np.sqrt(energies(weights).sum() / len(left.pairs))
            power = (
                coherent_on(left.changed(values=left.values * weights.conj()), region.axes, True, True, progress) ** 2
            )
            background = max(background, float(np.median(power)) / np.log(2))  # gated noise and clutter are not white
        else:
            power = matched_power(left, region.axes, True, progress)
    power /= background * detection_threshold(left, region, CONFIDENT, coherent)
    return np.sqrt(power, out=power)
