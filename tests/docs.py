"""Runs every ```sh block and compiles and runs every ```c block of the manual, against an installed Lamina,
and follows the links between its files.

The blocks of a page run in order in one scratch folder, which has examples/ and build/. A C block
is saved there as example.c. `make` runs in the source tree, and is a dry run for the targets in DRY
or with settings, which would rebuild the tree.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.dont_write_bytecode = True
from cli.program import MPI_SETTINGS, ROOT  # noqa: E402
from run import execute  # noqa: E402

# Steps of their own in .ci/run, or long, or with effects outside the scratch folder
DRY = "test sanitize lint format fuzz released install uninstall clean".split() + ["bench*"]
MAKE = f"""make() {{
  local word
  for word; do
    case $word in {'|'.join(DRY)}|*=*) command make -n -C '{ROOT}' "$@" BUILD="$PWD/dry" >/dev/null; return ;; esac
  done
  command make -C '{ROOT}' "$@"
}}
"""
COMPILE = "mpicc -Wall -Wextra -Werror example.c $(pkg-config --cflags --libs lamina) -o example && ./example"


def check_page(page: Path, prefix: Path) -> list[tuple[bool, str]]:
    text = page.read_text("utf-8")
    results = []
    with tempfile.TemporaryDirectory(prefix="lamina-docs-") as scratch:
        folder = Path(scratch)
        shutil.copytree(ROOT / "examples", folder / "examples")
        (folder / "build").symlink_to(ROOT / "build")
        settings = {**MPI_SETTINGS, "PATH": f"{prefix}/bin:{os.environ['PATH']}",
                    "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig"}
        for block in re.finditer(r"^ *```(sh|c)\n(.*?)^ *```", text, re.MULTILINE | re.DOTALL):
            language, body = block.groups()
            if language == "c":
                (folder / "example.c").write_text(body, "utf-8")
            script = MAKE + body if language == "sh" else COMPILE
            passed, output = execute(["bash", "-ec", script], settings, 300, folder)
            line = text.count("\n", 0, block.start()) + 1
            results.append((passed, f"FAILED {page.relative_to(ROOT)}:{line}\n{body}{output[-4000:]}"))
    return results


def check_links(page: Path) -> tuple[bool, str]:
    targets = re.findall(r"\]\((?!https?:)([\w./-]+\.[a-z]+)(?:#[\w-]+)?\)", page.read_text("utf-8"))
    broken = [target for target in targets if not (page.parent / target).exists()]
    return not broken, f"FAILED {page.relative_to(ROOT)} links to what is not there: {', '.join(broken)}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefix", type=Path, help="where Lamina is installed")
    parser.add_argument("pages", nargs="*", type=Path)
    arguments = parser.parse_args()
    manual = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
    pages = [page.resolve() for page in arguments.pages] or manual
    with ThreadPoolExecutor(2) as pool:
        results = sum(pool.map(lambda page: check_page(page, arguments.prefix.resolve()), pages), [])
    results += map(check_links, pages)
    failures = [report for passed, report in results if not passed]
    print(*failures, f"{len(results) - len(failures)} passed, {len(failures)} failed", sep="\n")
    return int(bool(failures) or not results)


if __name__ == "__main__":
    sys.exit(main())
