"""Writes a benchmark's results into the manual, between <!-- bench NAME --> and <!-- end -->."""

import re
from pathlib import Path
from typing import Sequence

from common import Figure

DOCS = Path(__file__).resolve().parents[2] / "docs"


def markdown(name: str, machine: str, figures: Sequence[Figure], details: str) -> str:
    rows = [f"| {f.what} | {f.measured()} | {f.target()}{', missed' if f.missed() else ''} |" for f in figures]
    table = "\n".join(["| Figure | Measured | Target |", "|---|---|---|", *rows])
    listing = f"```text\n{details.rstrip()}\n```\n\n" if details.strip() else ""
    return f"{table}\n\n{listing}From `make bench BENCH={name}` on {machine}.\n"


def record(name: str, machine: str, figures: Sequence[Figure], details: str) -> None:
    place = re.compile(f"(<!-- bench {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    results = markdown(name, machine, figures, details)
    for page in DOCS.glob("*.md"):
        text, count = place.subn(lambda found: found[1] + results + found[2], page.read_text())
        if count:
            page.write_text(text)
            print(f"Recorded in docs/{page.name}")
