"""What the user imposed on a result, in words."""

from musicgui.data.result import Result

IMPOSED = {"": "", "known": "known", "searched": "searched for", "count": "fills the count"}


def sentences(result: Result, unit: str = "") -> list[str]:
    """Give a sentence for each kind of steering in use."""
    steering, suffix = result.steering, f" {unit}" * bool(unit)
    said = [f"The count is fixed at {steering.count}."] * (steering.count is not None)
    places = {"Held at": steering.known, "Dismissed at": steering.dismissed, "Searched from": steering.search_from}
    for verb, rows in places.items():
        listed = ", ".join("(" + ", ".join(f"{value + 0.0:.6g}" for value in row) + ")" for row in rows)
        said += [f"{verb} {listed}{suffix}."] * bool(rows)
    excluded = {
        "receivers": steering.exclude_receivers,
        "transmitters": steering.exclude_transmitters,
        "frequencies": steering.exclude_frequencies,
    }
    return said + [f"Excluded {kind}: {', '.join(map(str, numbers))}." for kind, numbers in excluded.items() if numbers]
