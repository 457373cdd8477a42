"""About the values themselves."""

from musicgui.notices.wording import Voice, templates, wording

templates(
    resonance="The matrix P is nearly singular at k = {k:.6g}: a resonance amplifies the field about "
    "{amplification:.0e} times, and it drowns the rest. Change k, a strength or a position slightly."
)


@wording
def note(say: Voice, text: str) -> str:
    """A sentence that came with the data."""
    return text


@wording
def outliers(say: Voice, counts: list[int], k: list[float], kept: bool) -> str:
    each = [f"{count} at k = {wave:.4g}" for count, wave in zip(counts, k, strict=True) if count]
    where = f" ({', '.join(each[:8])}{', …' * (len(each) > 8)})" * (len(counts) > 1)
    total = f"{sum(counts)} gross outlier" + (" lies" if sum(counts) == 1 else "s lie")
    action = (
        "Kept, as asked; leave outliers out for a cleaner result."
        if kept
        else f"Left out; {say('--keep-outliers', 'Keep outliers')} uses them."
    )
    return f"{total} far from the low-rank model of the other entries{where}. {action}"
