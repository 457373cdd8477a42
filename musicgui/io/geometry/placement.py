"""From a side as a file writes it to the ways that its waves travel, or the places where its antennas stand."""

from dataclasses import replace

import numpy as np

from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.io.choices.options import FAR, ROWS
from musicgui.io.choices.origins import DEFAULT, GIVEN
from musicgui.io.choices.questions import Unanswered, sense_question
from musicgui.io.contents import Contents, Side
from musicgui.io.format import DataFile
from musicgui.io.tables.metadata import Metadata
from musicgui.units import symbols

_SMALLEST_RIG = 0.5  # k times the antennas' reach; a rig within a twelfth of a wavelength would image nothing


def asked_distance(name: str, file: DataFile) -> float | str | None:
    """Return the distance that the user gave for this side, if any."""
    given = file.options.distance
    return FAR if file.far_field else given[-ROWS.index(name)] if given else None


def _distance(name: str, file: DataFile, metadata: Metadata) -> tuple[float, str] | None:
    """The one distance of a side that has no ranges, with its unit."""
    asked = asked_distance(name, file)
    if asked is None:
        metadata.check("distance")
        return metadata.distances.get(name) or metadata.distances.get("")
    return None if asked == FAR else symbols.length(str(asked), "The distance")


def sense_of(prefix: str, ranged: bool, file: DataFile, metadata: Metadata) -> str | None:
    """What incidence directions under this prefix mean; None where only the user can tell.

    A transmitter's angles with a distance are its place. An incident wave's angles remain the way that it travels.
    """
    near = ranged or _distance("incidence", file, metadata) is not None
    stands = prefix == "src" or (prefix == "tx" and near) or (prefix in ("", "obs") and ranged)
    asked = None if metadata.rig_known else file.options.incidence_sense
    return asked or ("source" if stands else None if prefix in ("tx", "wave") else "travel")


def _placed(name: str, contents: Contents, file: DataFile) -> Side:
    side: Side = getattr(contents, name)
    asked, say = asked_distance(name, file), contents.findings.append
    if side.directions is None:
        if side.either:
            say(Finding("taken_as_positions", names=side.title, unit=side.unit))
        return side
    if asked is not None:
        side = replace(side, ranges=None)
    outward = directions = side.points
    if name == "incidence":
        sense = sense_of(side.prefix, side.ranges is not None, file, contents.metadata)
        if sense is None:
            raise Unanswered(sense_question(side.title or "The incidence directions"))
        contents.incidence_sense = None if contents.metadata.rig_known else sense
        if side.prefix or side.ranges is not None:
            named = "the name " + side.title.partition(" and ")[0] if side.title else "the file"
            contents.metadata.origins.places.setdefault("incidence_sense", named)
        directions, outward = (0.0 - outward, outward) if sense == "source" else (outward, 0.0 - outward)
    if side.ranges is None and (distance := _distance(name, file, contents.metadata)):
        side = replace(side, ranges=np.full(len(side), distance[0]), unit=distance[1])
    if side.ranges is None:
        if side.either and asked is None:
            say(Finding("taken_as_directions", names=side.title))
        return Side(directions)
    opposite = name == "incidence" and sense == "travel"
    if (asked is None or opposite) and not contents.metadata.rig_known:
        reach = [float(side.ranges.min()), float(side.ranges.max())]
        say(Finding("placed_at_distance", side=name, reach=reach, unit=side.unit, opposite=opposite))
    return Side(directions, outward * side.ranges[:, None], unit=side.unit)


def _unit_of_k(contents: Contents, measured: list[Side]) -> str:
    """Choose the length unit of a bare k: metres, unless the rig would be far smaller than a wavelength."""
    side = max(measured, key=lambda side: np.abs(side.points).max() * symbols.LENGTHS[side.unit])
    reach = contents.waves.k.max() * np.abs(side.points).max() * symbols.LENGTHS[side.unit]
    unit = "m" if reach > _SMALLEST_RIG else side.unit
    contents.metadata.origins.note("length_unit", DEFAULT)
    if {unit} != {placed.unit for placed in measured} or unit != "m":
        contents.findings.append(Finding("unit_of_k_assumed", unit=unit))
    return unit


def settle(contents: Contents, file: DataFile) -> None:
    """Convert incidence directions to directions of travel, and positions to the unit of 1/k, in place."""
    given = [name for name in ROWS if getattr(contents, name).directions is None]
    clash = [name for name in given if asked_distance(name, file)]
    if file.far_field and given:
        raise InputError(
            f"The {given[0]} side is given by its antennas' positions, but a FarField holds directions. "
            "Read it with musicgui.read_measurements, which takes the same keywords."
        )
    if len(clash) == len(ROWS):
        raise InputError("The antennas' positions are given on both sides, so a distance means nothing. Leave it out.")
    if not file.far_field:
        contents.findings += [
            Finding("distance_unused", side=name) for name in clash if asked_distance(name, file) != FAR
        ]
        contents.findings += [Finding("setting_unused", cause=cause) for cause in contents.metadata.passed_over]
    sides = [_placed(name, contents, file) for name in ROWS]
    if unit := file.options.length_unit:
        sides = [side if side.positions is None else replace(side, unit=side.unit or unit) for side in sides]
        contents.waves = replace(contents.waves, unit=contents.waves.unit or contents.metadata.unit_of_k or unit)
        if unit != contents.waves.unit and unit in [side.unit for side in sides]:
            contents.metadata.origins.note("position_unit", GIVEN, unit)
        elif unit != contents.waves.unit:
            contents.findings.append(Finding("length_unit_unused", given=unit, used=contents.waves.unit))
    if (measured := [side for side in sides if side.unit]) and not contents.waves.unit:
        contents.waves = replace(contents.waves, unit=contents.metadata.unit_of_k or _unit_of_k(contents, measured))
    for name, side in zip(ROWS, sides, strict=True):
        factor = symbols.LENGTHS[side.unit] / symbols.LENGTHS[contents.waves.unit] if side.unit else 1
        setattr(contents, name, side if factor == 1 else Side(side.directions, side.points * factor))
