"""The cheaper scenario that stands in for a simulated sweep while something is dragged."""

import math
from dataclasses import replace

import numpy as np

from musicgui.data.measurements import SWEEP
from musicgui.data.region import sides
from musicgui.project.scenario import Scenario, SearchRegion, analysed_scene, region_of


def preview_of(scenario: Scenario) -> Scenario:
    """Keep only the frequencies that the image needs, and drop the delay that the fit would take out."""
    scene, analysis = analysed_scene(scenario), scenario.analysis
    if scenario.source or (scene.wave.count or 0) < SWEEP or (analysis.band and scene is scenario.scene):
        return scenario
    region = region_of(scenario)  # which a narrower band must not change
    if analysis.fit and analysis.self_calibration and analysis.corrected_image and not scenario.calibration:
        scene = replace(scene, rig=replace(scene.rig, delay=0.0))
    count, summed = SWEEP, scene.backscatter or min(map(len, scene.apertures())) < 2
    if summed or analysis.method == "tfm":  # an echo repeats along the range after π over the step in k
        count = max(count, math.ceil(np.ptp(scene.wave.k) * np.linalg.norm(sides(region)) / np.pi) + 1)
    if summed:  # the rank then counts the peaks, and refining those takes longer than the image
        analysis = replace(analysis, rank=analysis.rank or max(len(scene.scatterers), 1))
    return replace(
        scenario, scene=scene.thinned(count), analysis=analysis, search=SearchRegion(region.bounds, region.step)
    )
