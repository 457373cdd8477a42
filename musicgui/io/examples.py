"""The scenarios and studies that ship with the product."""

from pathlib import Path

RESOURCES = Path(__file__).parent.parent / "resources"
START = RESOURCES / "examples" / "start.toml"
NEW = RESOURCES / "examples" / "new.toml"


def paper() -> list[Path]:
    """The paper's 18 settings, in its order: three for each of its figures."""
    return sorted((RESOURCES / "examples" / "paper").glob("*.toml"))
