"""Where a reader found the things that the answer rests on."""

from dataclasses import dataclass, field

GIVEN, FORMAT, DEFAULT = "given", "the format", "the default"


@dataclass
class Origins:
    """A reader notes only what it alone knows. What the user gave, and the defaults, are filled in for it.

    The keys are the options' names (`k`, `frequency`, `speed`, `time_convention`, `incidence_sense`, `length_unit`,
    `trace`, `delay`, …), and `format`. For example:

        origins.note("time_convention", FORMAT)
        origins.note("frequency", "column 'Freq'")
        origins.note("trace", "the only one that holds anything", "E_theta")
        origins.note("format", FORMAT, "Touchstone 2")
        origins.unused += ["column 'Temperature'"]
    """

    places: dict[str, str] = field(default_factory=dict)  # each reads well after "from": "line 3", "array 'k0'"
    values: dict[str, str] = field(default_factory=dict)  # of what the data do not show: the format, the trace
    unused: list[str] = field(default_factory=list)  # columns, arrays and settings that were passed over

    def note(self, key: str, place: str, value: str | None = None) -> None:
        self.places[key] = place
        if value is not None:
            self.values[key] = value
