"""Degrees or radians, for columns that do not say."""

from collections.abc import Mapping

import numpy as np

from musicgui.base.errors import shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Message, Option, Pointer
from musicgui.io.choices.options import ANGLE_UNITS, ReadOptions
from musicgui.io.tables.columns import Column, unit_choices


def is_bare_angle(column: Column) -> bool:
    return "deg" in unit_choices(column.role) and column.unit not in unit_choices(column.role)


def settle_angles(
    used: list[Column], largest: Mapping[int, float], options: ReadOptions
) -> tuple[dict[int, str], dict[str, str], list[Finding]]:
    """Units for the angles that have none, by column index; or else a question; and findings.

    Angles past a whole turn of radians can only be degrees. A phase is judged apart from the directions.
    """
    settled: dict[int, str] = {}
    open_, findings = [], []
    bare = [column for column in used if is_bare_angle(column)]
    phases = [column for column in bare if column.role == "phase"]
    for group in (phases, [column for column in bare if column not in phases]):
        names = ", ".join(shorten(column.name or column.index + 1) for column in group)
        turns = max((largest[column.index] for column in group), default=0) / (2 * np.pi)
        # An unwrapped phase in radians passes 2π too, so only the usual range of degrees counts for it.
        evident = 25 < turns < 57.4 if group and group[0].role == "phase" else turns > 2.01
        if options.angle_unit or evident:
            settled |= {column.index: options.angle_unit or "deg" for column in group}
            if not options.angle_unit:
                findings.append(Finding("degrees_assumed", names=names))
        elif group:
            open_.append(names)
    others = [column for column in used if "deg" in unit_choices(column.role) and column.unit != options.angle_unit]
    if options.angle_unit and others and not bare:
        findings.append(Finding("angle_unit_unused", column=others[0].title, unit=others[0].unit))
    question = Message(
        f"Degrees or radians in {', '.join(open_)}?",
        Pointer(Option("angle_unit", "Give", ANGLE_UNITS), ", or add _deg or _rad to the name"),
    )
    return settled, {"angle_unit": question} if open_ else {}, findings
