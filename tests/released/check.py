"""Holds the present build to each release in releases.txt: to its ABI, its examples and its tests of the program.

`make released` builds what this needs, and gives the arguments.
"""

from __future__ import annotations

import argparse
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Iterator

sys.path.append(str(Path(__file__).resolve().parents[1]))
import abi  # noqa: E402
from cli.program import ROOT  # noqa: E402
from run import TIMEOUT, Job, example_jobs, program_jobs, run_job  # noqa: E402

LIST = Path(__file__).resolve().with_name("releases.txt")


def read_releases() -> dict[str, list[str]]:
    """The obsolete expectations of each commit"""
    releases: dict[str, list[str]] = {}
    text = re.sub(r"^#.*", "", LIST.read_text("utf-8"), flags=re.MULTILINE)
    for name, reason in re.findall(r"^(\S.*?) *$(\n[ \t]+\S)?", text, re.MULTILINE):
        if name.startswith("release "):
            obsolete = releases.setdefault(name.split()[1], [])
        elif releases and reason:
            obsolete.append(name)
        else:
            sys.exit(f"{LIST}: '{name}' needs a release above it and an indented reason below it")
    return releases


def link(name: Path, target: Path) -> None:
    name.unlink(missing_ok=True)
    name.symlink_to(target)


def unpack(commit: str, tree: Path) -> None:
    if not tree.exists():
        archive = subprocess.run(["git", "-C", ROOT, "archive", commit, "--", ".", ":!docs"],
                                 stdout=subprocess.PIPE, check=False)
        if archive.returncode:
            sys.exit(f"Release {commit} is read from git's history, so this check needs a full clone.")
        partial = tree.with_suffix(".partial")
        partial.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x", "-C", partial], input=archive.stdout, check=True)
        partial.rename(tree)
    link(tree / "docs", ROOT / "docs")  # a test looks up each option of the present -help in the manual


def renew(folder: Path, build: Path) -> Path:
    """A build folder that holds nothing but the present library"""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    link(folder / "lib", build / "lib")
    return folder


def recompile(tree: Path, arguments: argparse.Namespace) -> Path:
    """The present program, and the old examples compiled with the present headers. One that fails is missing."""
    folder = renew(tree.with_name("recompiled"), arguments.build)
    link(folder / "bin", arguments.build / "bin")
    (folder / "examples").mkdir()
    for source in sorted(tree.glob("examples/*.c")):
        subprocess.run([*shlex.split(arguments.compile), "-Werror=implicit-function-declaration",
                        "-Werror=incompatible-pointer-types", f"-I{ROOT}/include", source,
                        "-o", folder / "examples" / source.stem, f"-L{folder}/lib", "-llamina",
                        f"-Wl,-rpath,{folder}/lib", *shlex.split(arguments.libraries)], check=False)
    return folder


def relocate(tree: Path, build: Path) -> Path:
    """The old program and examples as they were built. They load the library that they find beside them."""
    folder = renew(tree.with_name("binaries"), build)
    for part in ("bin", "examples"):
        shutil.copytree(tree / "build" / part, folder / part)
    return folder


def find_jobs(tree: Path, arguments: argparse.Namespace) -> Iterator[Job]:
    recompiled = recompile(tree, arguments)
    for job in [*program_jobs(tree), *example_jobs(tree, recompiled)]:
        yield replace(job, settings={**job.settings, "LAMINA_BUILD": str(recompiled)})
    for job in example_jobs(tree, relocate(tree, arguments.build)):
        yield replace(job, name=f"{job.name} (old binary)")


def find_failures(job: Job) -> tuple[int, list[tuple[str, str]]]:
    """How many tests passed, and the name and report of each test or subtest that did not"""
    (passed, failed, _), _, output = run_job(job, {}, TIMEOUT)
    reports = re.findall(r"^(?:FAIL|ERROR): (\w+) \((\w+\.\w+)[\w.]*\)([^\n]*)\n(.*?)(?=^={70}$|^-{70}\nRan )",
                         output, re.MULTILINE | re.DOTALL)
    failures = [(f"{case}.{test}{subtest}", report) for test, case, subtest, report in reports]
    return passed, failures or [(job.name, output)] * bool(failed)


def check_release(commit: str, obsolete: list[str], arguments: argparse.Namespace) -> tuple[int, int]:
    """Prints what failed, and returns how many checks passed and failed."""
    tree = arguments.build / "released" / commit / "tree"
    unpack(commit, tree)
    subprocess.run([*shlex.split(arguments.make), "-C", tree, "all", "examples"], check=True)
    changes = abi.compare(tree / "build/lib/liblamina.so", arguments.build / "released/present/lib/liblamina.so",
                          tree.parent)
    print(f"FAILED the ABI of {commit}\n{changes}" if changes else f"ok     the ABI of {commit}", flush=True)
    passed, failed = int(not changes), int(bool(changes))
    jobs = [job for job in find_jobs(tree, arguments) if any(word in job.name for word in arguments.words or [""])]
    unused = set(obsolete)
    with ThreadPoolExecutor(2) as pool:
        for job, (count, failures) in zip(jobs, pool.map(find_failures, jobs)):
            passed += count
            if not failures:
                print(f"ok     {job.name}", flush=True)
            for name, report in failures:
                unused.discard(name)
                failed += name not in obsolete
                print(f"listed {name}" if name in obsolete else f"FAILED {name}\n{report[-5000:]}", flush=True)
    if not arguments.words:
        for name in sorted(unused):
            print(f"FAILED {LIST.relative_to(ROOT)} lists what does not fail in {commit}: {name}")
        failed += len(unused)
    return passed, failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the jobs whose name holds one of these")
    parser.add_argument("--build", type=lambda path: Path(path).resolve(), required=True)
    parser.add_argument("--make", required=True, help="the command that builds a release with debug information")
    parser.add_argument("--compile", required=True, help="the compiler, with the flags for PETSc")
    parser.add_argument("--libraries", required=True, help="what a program links besides Lamina")
    arguments = parser.parse_args()
    counts = [check_release(commit, obsolete, arguments) for commit, obsolete in read_releases().items()]
    passed, failed = (sum(count[column] for count in counts) for column in (0, 1))
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main())
