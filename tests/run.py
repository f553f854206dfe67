"""Runs the unit tests, the runs of the program and the examples, and counts them."""

from __future__ import annotations

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

sys.dont_write_bytecode = True
from cli.program import MANY_RANK_SETTINGS, MPI_SETTINGS, ROOT, launcher  # noqa: E402

# What the program sets for itself, for the examples, which do not
SINGLE_RANK_SETTINGS = {
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_btl": "self",
    "OMPI_MCA_orte_create_session_dirs": "0",
}
# No test expects this exit code, so a report fails even a run that should end in an error.
SANITIZER_SETTINGS = {
    "LAMINA_SANITIZED": "1",
    "ASAN_OPTIONS": "exitcode=99:fast_unwind_on_malloc=0:malloc_context_size=12",
    "LSAN_OPTIONS": f"exitcode=99:max_leaks=6:print_suppressions=0:suppressions='{ROOT}/tests/leaks.supp'",
    "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1",
}
TIMEOUT = 180  # seconds for one job

Counts = tuple[int, int, int]  # passed, failed, skipped


@dataclass(frozen=True)
class Job:
    name: str
    command: list[str]
    settings: dict[str, str]
    count: Callable[[str], Counts]


def count_cmocka(output: str) -> Counts:
    """Every rank reports every test, so names are counted."""
    ok, failed, skipped = (set(re.findall(rf"\[ +{word} +\] (\w+)$", output, re.MULTILINE))
                           for word in ("OK", "FAILED", "SKIPPED"))
    return len(ok - failed), len(failed), len(skipped)


def count_unittest(output: str) -> Counts:
    ran = sum(map(int, re.findall(r"^Ran (\d+) test", output, re.MULTILINE)))
    failed = len(set(re.findall(r"^(?:FAIL|ERROR): (\S+ \S+)", output, re.MULTILINE)))
    skipped = sum(map(int, re.findall(r"^(?:OK|FAILED) .*skipped=(\d+)", output, re.MULTILINE)))
    return max(ran - failed - skipped, 0), failed, skipped


def count_example(output: str) -> Counts:
    """An example has its exit code alone to show."""
    return 1, 0, 0


def compiled_jobs(source: Path, program: Path, count: Callable[[str], Counts]) -> Iterator[Job]:
    """One job for each rank count on the source's line "ranks: 1 2 3"."""
    line = re.search(r"^\W*ranks:((?: \d+)+)|ranks:((?: \d+)+) \*/", source.read_text("utf-8"), re.MULTILINE)
    for ranks in map(int, (line[1] or line[2]).split()) if line else [1]:
        name = f"{source.parent.name}/{source.stem}" + (f" on {ranks} ranks" if ranks > 1 else "")
        settings = MANY_RANK_SETTINGS if ranks > 1 else {**MPI_SETTINGS, **SINGLE_RANK_SETTINGS}
        yield Job(name, [*launcher(ranks), str(program)], settings, count)


def program_jobs(root: Path) -> Iterator[Job]:
    for source in sorted(root.glob("tests/cli/test_*.py")):
        yield Job(f"cli/{source.stem}", [sys.executable, "-B", "-m", "unittest", source.stem],
                  {"PYTHONPATH": str(source.parent)}, count_unittest)


def unit_jobs(root: Path, build: Path) -> Iterator[Job]:
    for source in sorted(root.glob("tests/unit/test_*.c")):
        yield from compiled_jobs(source, build / "tests" / source.stem, count_cmocka)


def example_jobs(root: Path, build: Path) -> Iterator[Job]:
    for source in sorted(root.glob("examples/*.c")):
        yield from compiled_jobs(source, build / "examples" / source.stem, count_example)
    for source in sorted([*root.glob("examples/*.opts"), *root.glob("examples/*.yaml")]):
        yield Job(f"examples/{source.name}", [str(build / "bin" / "lamina"), "-options_file", str(source)],
                  {}, count_example)


def execute(command: list[str], settings: dict[str, str], timeout: float, folder: Path) -> tuple[bool, str]:
    """Whether the command succeeded, and all that it printed"""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PETSC_OPTIONS")}
    with tempfile.TemporaryFile() as log, tempfile.TemporaryDirectory(prefix="lamina-") as temporary:
        # Two mpiexec that share a temporary folder can remove each other's files.
        process = subprocess.Popen(command, env={**environment, "TMPDIR": temporary, **settings}, cwd=folder,
                                   stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True)
        try:
            ending = f"exit code {process.wait(timeout)}"
        except subprocess.TimeoutExpired:
            ending = f"stopped after {timeout:g} s"
            os.killpg(process.pid, signal.SIGTERM)  # lets mpiexec take its ranks along
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        log.seek(0)
        return ending == "exit code 0", f"{log.read().decode(errors='replace')}\n({ending})"


def run_job(job: Job, settings: dict[str, str], timeout: float) -> tuple[Counts, str, str]:
    """The counts, a line that sums them up, and the output"""
    start = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="lamina-") as folder:
        try:
            succeeded, output = execute(job.command, {**settings, **job.settings}, timeout, Path(folder))
        except OSError as error:
            succeeded, output = False, str(error)
    passed, failed, skipped = job.count(output)
    if not failed and not (succeeded and passed + skipped):
        passed, failed = max(passed - 1, 0), 1
    line = f"{'FAILED' if failed else 'ok':6} {job.name:48} {passed:4} {time.monotonic() - start:6.1f} s"
    output = re.sub(r"^(\[ +OK \]|.*PETSC ERROR: Configure options).*\n", "", output, flags=re.MULTILINE)
    return (passed, failed, skipped), line, output


def run_jobs(jobs: list[Job], settings: dict[str, str], timeout: float) -> int:
    """Prints a line for each job and then the totals, and returns the exit code."""
    totals = [0, 0, 0]
    pool = ThreadPoolExecutor(2)
    try:
        for future in as_completed([pool.submit(run_job, job, settings, timeout) for job in jobs]):
            counts, line, output = future.result()
            totals = [total + count for total, count in zip(totals, counts)]
            print(f"{line}\n{output[-20000:]}" if counts[1] else line, flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    passed, failed, skipped = totals
    print(f"{passed} passed, {failed} failed" + (f", {skipped} skipped" if skipped else ""))
    return int(failed > 0 or passed == 0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the jobs whose name holds one of these")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--sanitized", action="store_true", help="the build has sanitizers")
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    jobs = [job for job in [*program_jobs(ROOT), *unit_jobs(ROOT, build), *example_jobs(ROOT, build)]
            if any(word in job.name for word in arguments.words or [""])]
    settings = {"LAMINA_BUILD": str(build), **(SANITIZER_SETTINGS if arguments.sanitized else {})}
    return run_jobs(jobs, settings, 5 * TIMEOUT if arguments.sanitized else TIMEOUT)


if __name__ == "__main__":
    sys.exit(main())
