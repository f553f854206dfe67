"""Run the benchmarks and print each figure beside its target.

A benchmark is a module bench_NAME.py here. Its docstring's first line is its title, and it has
    PACKAGES  the Debian packages that it needs
    PROGRAMS  the C programs in this folder that it needs, without ".c"
    run(bench: Bench) -> Iterator[Figure], which may also print details
A missed target is reported, but only a benchmark that breaks makes the exit code 1.
"""

import argparse
import contextlib
import importlib
import io
import os
import platform
import sys
import traceback
from pathlib import Path
from types import ModuleType

from common import Bench, Figure
from record import record


def describe_machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    model = models[0] if models else platform.machine()
    flags = next((line.split() for line in lines if line.startswith("flags")), [])
    vectors = " with AVX-512" if "avx512f" in flags else " with AVX2" if "avx2" in flags else ""
    return f"{model}{vectors}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} at the start"


def run_one(module: ModuleType, bench: Bench) -> tuple[list[Figure], str]:
    """Its figures, and the details that it printed"""
    details = io.StringIO()
    try:
        with contextlib.redirect_stdout(details):
            figures = list(module.run(bench))
    finally:
        print(details.getvalue(), end="")
    print(*figures, sep="\n", flush=True)
    return figures, details.getvalue()


def main() -> int:
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(description="Run the benchmarks.")
    parser.add_argument("names", nargs="*", help="any of " + ", ".join(known))
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--list", choices=["PACKAGES", "PROGRAMS"], help="print what they need instead")
    parser.add_argument("--record", action="store_true", help="write the results into the manual")
    arguments = parser.parse_intermixed_args()
    for name in set(arguments.names) - set(known):
        sys.exit(f"There is no benchmark '{name}'; choose from {', '.join(known)}")
    modules = {name: importlib.import_module("bench_" + name) for name in arguments.names or known}
    if arguments.list:
        folder = f"{arguments.build}/bench/" if arguments.list == "PROGRAMS" else ""
        print(*{folder + item for module in modules.values() for item in getattr(module, arguments.list)})
        return 0

    machine = describe_machine()
    bench = Bench(arguments.build.resolve())
    figures: list[Figure] = []
    broken = []
    for name, module in modules.items():
        print(f"\n== {name}: {(module.__doc__ or '').splitlines()[0]}", flush=True)
        try:
            measured, details = run_one(module, bench)
            figures += measured
            if arguments.record:
                record(name, machine, measured, details)
        except Exception:
            traceback.print_exc()
            broken.append(name)
    print(f"\n== Summary ({machine})", *figures, *(f"BROKEN  {name}" for name in broken), sep="\n")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
