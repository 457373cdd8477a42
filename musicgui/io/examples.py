"""The scenarios and studies that ship with the product."""

from pathlib import Path

RESOURCES = Path(__file__).parent.parent / "resources"
START = RESOURCES / "examples" / "start.toml"
