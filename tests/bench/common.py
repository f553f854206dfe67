"""What the benchmarks share: running programs, and figures with their targets."""

import json
import os
import shlex
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional, Sequence, Union

Command = Sequence[Union[str, Path]]

# One thread a process, and mpiexec usable in a container
SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
}
# What `lamina` sets for itself when no launcher starts it
DIRECT_SETTINGS = {
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_btl": "self",
    "OMPI_MCA_orte_create_session_dirs": "0",
    "HWLOC_COMPONENTS": "-gl,-opencl,-pci,-linuxio",
}


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    unit: str = ""
    at_least: Optional[float] = None
    at_most: Optional[float] = None

    def measured(self) -> str:
        number = f"{self.value:.0f}" if 1e3 <= abs(self.value) < 1e9 else f"{self.value:.3g}"
        return f"{number} {self.unit}".rstrip()

    def target(self) -> str:
        if self.at_least is not None:
            return f"at least {self.at_least:g}"
        return "" if self.at_most is None else f"at most {self.at_most:g}"

    def missed(self) -> bool:
        if self.at_least is not None:
            return not self.value >= self.at_least
        return self.at_most is not None and not self.value <= self.at_most

    def __str__(self) -> str:
        if not self.target():
            return f"{'':8}{self.what}: {self.measured()}"
        return f"{'MISSED' if self.missed() else 'met':8}{self.what}: {self.measured()} (target: {self.target()})"


@dataclass(frozen=True)
class Outcome:
    output: str
    seconds: float  # wall time
    peak_bytes: int  # resident memory of the largest process

    def rows(self) -> list[dict[str, Any]]:
        """The lines of output that are JSON objects"""
        return [json.loads(line) for line in self.output.splitlines() if line.startswith("{")]


@dataclass
class Bench:
    build: Path
    cache: dict[str, Any] = field(default_factory=dict)  # measurements that several benchmarks use

    @property
    def lamina(self) -> Path:
        return self.build / "bin" / "lamina"

    def program(self, name: str) -> Path:
        return self.build / "bench" / name

    def run(self, command: Command, ranks: int = 0, codes: Sequence[int] = (0,), stdin: str = "") -> Outcome:
        """Run directly, or under mpiexec if `ranks` is given. An exit code not in `codes` is an error."""
        launcher = [*shlex.split(os.environ.get("MPIEXEC", "mpiexec")), "-n", str(ranks)] if ranks else []
        words = [*launcher, *map(str, command)]
        environment = {**SETTINGS, **({} if ranks else DIRECT_SETTINGS), **os.environ}
        with tempfile.TemporaryFile("w+") as source, tempfile.TemporaryFile("w+") as sink:
            source.write(stdin)
            source.seek(0)
            start = time.perf_counter()
            process = subprocess.Popen(words, stdin=source, stdout=sink, env=environment)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode not in codes:
                raise subprocess.CalledProcessError(process.returncode, words)
            sink.seek(0)
            return Outcome(sink.read(), seconds, usage.ru_maxrss * 1024)
