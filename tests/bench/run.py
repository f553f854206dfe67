"""Run the benchmarks and print each figure beside its target.

A benchmark is a module bench_NAME.py here. Its docstring's first line is its title, and it has
    PACKAGES  the Debian packages that it needs
    PROGRAMS  the C programs in this folder that it needs, without ".c"
    run(bench: Bench) -> Iterator[Figure], which may also print details
A missed target is reported, but only a benchmark that breaks makes the exit code 1.
"""

import argparse
import importlib
import os
import platform
import sys
import traceback
from pathlib import Path

from common import Bench, Figure


def describe_machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    model = models[0] if models else platform.machine()
    return f"{model}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} at the start"


def main() -> int:
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(description="Run the benchmarks.")
    parser.add_argument("names", nargs="*", help="any of " + ", ".join(known))
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--list", choices=["PACKAGES", "PROGRAMS"], help="print what they need instead")
    arguments = parser.parse_args()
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
            for figure in module.run(bench):
                figures.append(figure)
                print(figure, flush=True)
        except Exception:
            traceback.print_exc()
            broken.append(name)
    print(f"\n== Summary ({machine})", *figures, *(f"BROKEN  {name}" for name in broken), sep="\n")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
