"""Runs the lamina program for the tests in this folder.

One file alone: python3 tests/run.py cli/test_name
"""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LAMINA_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "bin" / "lamina"
SANITIZED = "LAMINA_SANITIZED" in os.environ
TIMEOUT = 240 if SANITIZED else 60

# Let Open MPI run as root and with more ranks than cores, quietly and without the network.
MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_orte_execute_quiet": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_plm_rsh_agent": "false",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # Open MPI 5's names
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "HWLOC_COMPONENTS": "-gl,-opencl,-pci,-linuxio",
    "OPENBLAS_NUM_THREADS": "1",
}
# Under mpiexec Open MPI leaks in plug-ins that it has unloaded, which no suppression can name.
MANY_RANK_SETTINGS = {**MPI_SETTINGS, "LSAN_OPTIONS": "exitcode=99:detect_leaks=0:fast_unwind_on_malloc=1"}


def launcher(ranks):
    return [os.environ.get("MPIEXEC", "mpiexec"), "-n", str(ranks)] if ranks > 1 else []


def command(*arguments, ranks=1):
    return [*launcher(ranks), str(PROGRAM), *map(str, arguments)]


def environment(ranks=1):
    """A direct run gets no MPI settings, as a user's would not."""
    return {**os.environ, **MANY_RANK_SETTINGS} if ranks > 1 else dict(os.environ)


class ProgramTest(unittest.TestCase):
    """Each test runs the program in its own empty folder, self.folder."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="lamina-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def run_lamina(self, *arguments, ranks=1, code=0, **keywords):
        """The finished process, which must have exited with `code`. Keywords go to subprocess.run()."""
        settings = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "env": environment(ranks)}
        result = subprocess.run(command(*arguments, ranks=ranks), **{**settings, **keywords},
                                stderr=subprocess.PIPE, cwd=self.folder, encoding="utf-8",
                                errors="replace", timeout=TIMEOUT, check=False)
        self.assertEqual(result.returncode, code, f"{arguments}\n{result.stdout}\n{result.stderr}")
        self.assertNotIn("PETSC ERROR", result.stderr)
        return result

    def rows(self, *arguments, **keywords):
        """The cases that -json prints"""
        return [json.loads(line) for line in self.run_lamina(*arguments, "-json", **keywords).stdout.splitlines()]

    def solve(self, *arguments, **keywords):
        """The only case that -json prints"""
        (row,) = self.rows(*arguments, **keywords)
        return row

    def refused(self, arguments, *words, **keywords):
        """The run ends with exit code 1, no output, and one message that holds all the words."""
        result = self.run_lamina(*arguments, code=1, **keywords)
        self.assertFalse(result.stdout)
        self.assertEqual(sum(line.startswith("lamina: ") for line in result.stderr.splitlines()), 1, result.stderr)
        for word in words:
            self.assertIn(word, result.stderr)
        return result.stderr
