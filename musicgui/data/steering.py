"""What the user imposes on the fit."""

from dataclasses import dataclass

Places = tuple[tuple[float, float, float], ...]


@dataclass(frozen=True)
class Steering:
    count: int | None = None  # exactly this many rows are listed
    known: Places = ()  # a scatterer is held at each, and only its strength is fitted
    dismissed: Places = ()  # what lies at each is not listed, but stays in the model
    search_from: Places = ()  # a scatterer is sought near each
