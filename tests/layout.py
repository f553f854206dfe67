"""Checks that a folder of src/ includes only those above it in the table of docs/architecture.md, and that each
file under src/ and include/ opens with a comment.
"""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "src"
MANUAL = "docs/architecture.md"


def read_order() -> list[str]:
    """The first column of the table that is headed `src/`"""
    table = re.search(r"^\| *`src/` *\|.*\n((?:\|.*\n?)+)", (ROOT / MANUAL).read_text("utf-8"), re.MULTILINE)
    return re.findall(r"^\| *`([\w/]+?)/?` *\|", table[1] if table else "", re.MULTILINE)


def find_folder(file: Path, order: list[str]) -> str | None:
    """A subfolder belongs to its parent, unless it has a row of its own."""
    folders = [folder for folder in order if SOURCE / folder in file.parents]
    return max(folders, key=len) if folders else None


def find_includes(file: Path) -> Iterator[tuple[int, Path]]:
    """The line and the file of each include that leads into src/, however its path is spelt"""
    for number, line in enumerate(file.read_text("utf-8").splitlines(), 1):
        include = re.match(r'\s*#\s*include\s*(["<])([^">]+)', line)
        if include:
            folders = [file.parent, SOURCE] if include[1] == '"' else [SOURCE]
            found = [(folder / include[2]).resolve() for folder in folders if (folder / include[2]).is_file()]
            if found and SOURCE in found[0].parents:
                yield number, found[0]


def check_table(files: list[Path], order: list[str]) -> Iterator[str]:
    for folder in sorted({file.parent for file in files if SOURCE in file.parents and not find_folder(file, order)}):
        yield f"{folder.relative_to(ROOT)} is not in the table of folders in {MANUAL}"
    for name in order:
        if not (SOURCE / name).is_dir():
            yield f"{MANUAL} lists src/{name}, which is not there"


def check_includes(files: list[Path], order: list[str]) -> Iterator[str]:
    for file in files:
        own = find_folder(file, order)
        for number, included in find_includes(file):
            other = find_folder(included, order)
            place = f"{file.relative_to(ROOT)}:{number} includes {included.relative_to(SOURCE)}"
            if SOURCE not in file.parents:
                yield f"{place}, which is not installed"
            elif own and other and order.index(other) > order.index(own):
                yield f"{place}, but {other} is below {own} in {MANUAL}"


def check_openings(files: list[Path]) -> Iterator[str]:
    for file in files:
        if not re.match(r"(/\*|//)[\s*]*[^\s*/]", file.read_text("utf-8")):
            yield f"{file.relative_to(ROOT)} does not open with a comment that gives its job"


def main() -> int:
    files = sorted([*SOURCE.rglob("*.[ch]"), *ROOT.glob("include/**/*.h")])
    order = read_order()
    checks = [list(check_table(files, order)), list(check_includes(files, order)), list(check_openings(files))]
    for faults in checks:
        for fault in faults:
            print("FAILED", fault)
    failed = sum(map(bool, checks))
    print(f"{len(checks) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
