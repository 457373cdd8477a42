import argparse
import compileall
import importlib
from pathlib import Path

TABLES = ["validation", "calibration", "imaging", "antennas", "echoes", "whole", "reading", "window", "studies"]

parser = argparse.ArgumentParser("python -m benchmarks", description="Print the manual's tables, in Markdown.")
parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}; default: all")

if __name__ == "__main__":
    compileall.compile_dir(Path(__file__).parent.parent / "musicgui", quiet=1)  # as an installation has it
    for name in parser.parse_args().tables or TABLES:
        if name not in TABLES:
            parser.error(f"there is no table {name}")
        print(f"\n## {name}\n")
        for number, row in enumerate(importlib.import_module(f"benchmarks.{name}").rows()):
            print("| " + " | ".join(map(str, row)).replace("%", " %").replace("  %", " %") + " |", flush=True)
            if not number:
                print("| --- " * len(row) + "|")
