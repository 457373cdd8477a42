"""About time traces, their gates and their band."""

from musicgui.notices.wording import Voice, templates, wording

templates(
    band_at_sampling_limit="The band reaches {high:.4g} Hz, and the traces can hold nothing above {limit:.4g} Hz, "
    "which is half their sampling rate. Higher frequencies fold back and blur the image. Sample faster, or lower the "
    "band's top with <--band|the band in the Traces tab>."
)


@wording
def clipped(say: Voice, samples: int, traces: int) -> str:
    return (
        f"{samples:,} samples inside the gates, in {traces:,} trace{'s' * (traces != 1)}, are clipped at the end of "
        "the recorder's range. That distorts strengths and can add false echoes. Record with less gain, or keep the "
        f"loud echo out with a smaller region or {say('--gate', 'the gate in the Traces tab')}."
    )


@wording
def region_partly_covered(say: Voice, covered: tuple[float, float], region: tuple[float, float]) -> str:
    return (
        f"The traces cover depths from {covered[0]:.4g} to {covered[1]:.4g} m, but the region lies {region[0]:.4g} to "
        f"{region[1]:.4g} m from the nearest elements. The rest of it is seen obliquely or not at all. Shrink the "
        "region, or record a longer time."
    )
