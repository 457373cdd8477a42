"""What the user imposes on the fit, and leaves out of the data."""

from dataclasses import dataclass

Places = tuple[tuple[float, float, float], ...]


@dataclass(frozen=True)
class Steering:
    count: int | None = None  # exactly this many rows are listed
    known: Places = ()  # a scatterer is held at each, and only its strength is fitted
    dismissed: Places = ()  # what lies at each is not listed, but stays in the model
    search_from: Places = ()  # a scatterer is sought near each
    exclude_receivers: tuple[int, ...] = ()  # these three count from 1, in the order of the data as read
    exclude_transmitters: tuple[int, ...] = ()
    exclude_frequencies: tuple[int, ...] = ()

    @property
    def excludes(self) -> bool:
        return bool(self.exclude_receivers or self.exclude_transmitters or self.exclude_frequencies)

    @property
    def needs_fit(self) -> bool:
        return self.count is not None or bool(self.known or self.dismissed or self.search_from)
