"""`mgsizer addin`, and `mgsizer excel`, which the ribbon's buttons run."""

import argparse
from pathlib import Path


def main(argv: list[str]) -> int:
    """`argv` starts with the word addin or excel."""
    if argv[0] == "excel":
        from mgsizer.excel.buttons import press

        return press(argv[1:])
    parser = argparse.ArgumentParser(prog="mgsizer addin", description="Set up the Excel ribbon for the current user.")
    parser.add_argument("action", choices=("install", "remove", "status"))
    parser.add_argument("--folder", type=Path, help="where Excel looks for add-ins (default: your XLSTART folder)")
    arguments = parser.parse_args(argv[1:])

    from mgsizer.excel import install

    action = {"install": install.install, "remove": install.remove, "status": install.status}[arguments.action]
    print(action(arguments.folder or install.startup_folder()))
    return 0
