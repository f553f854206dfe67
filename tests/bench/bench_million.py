"""Degree 1 on a million elements beside a hand-written C loop with the same quadrature, plus dgtsv"""

from typing import Iterator

from common import Bench, Figure

PACKAGES: list[str] = []
PROGRAMS = ["million"]


def run(bench: Bench) -> Iterator[Figure]:
    rows = bench.run([bench.program("million")]).rows()
    lamina, hand = (min(row[key] for row in rows) for key in ("lamina", "hand"))
    difference = max(row["difference"] for row in rows)
    if difference > 1e-6:
        raise RuntimeError(f"the two solutions differ by {difference}")
    print(f"best of {len(rows)}: Lamina {1e3 * lamina:.1f} ms, by hand {1e3 * hand:.1f} ms;",
          f"u(1/2) differs by {difference:.0e}")
    yield Figure("A million elements against a hand-written loop", lamina / hand, "times", at_most=3)
