"""The scenarios, studies and manual that ship with the product."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# A build moves them into the package. A checkout has them beside it.
_BUILT = (_PACKAGE / "resources" / "examples").is_dir()
RESOURCES = (_PACKAGE if _BUILT else _PACKAGE.parent) / "resources"
START = RESOURCES / "examples" / "start.toml"
ANTENNAS = RESOURCES / "examples" / "antennas.toml"
ROUGH_RIG = RESOURCES / "examples" / "rough-rig.toml"
TURNTABLE = RESOURCES / "examples" / "turntable.toml"
ECHOES = RESOURCES / "examples" / "pins.toml"
NEW = RESOURCES / "examples" / "new.toml"


def manual() -> Path:
    return RESOURCES / "manual" if _BUILT else _PACKAGE.parent / "docs"


def paper() -> list[Path]:
    """List the paper's 18 scenarios in its order, three for each of its figures."""
    return sorted((RESOURCES / "examples" / "paper").glob("*.toml"))


def studies() -> list[Path]:
    return sorted((RESOURCES / "studies").glob("*.toml"))
