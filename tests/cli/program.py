"""Runs the lamina program for the tests in this folder.

One file alone: python3 tests/run.py cli/test_name
"""

import json
import os
import re
import resource
import subprocess
import tempfile
import threading
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LAMINA_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "bin" / "lamina"
SANITIZED = "LAMINA_SANITIZED" in os.environ
TIMEOUT = 240 if SANITIZED else 60

MPI_SETTINGS = dict(re.findall(r"^export (\w+)=(.*)", (ROOT / "tests/mpi.env").read_text("utf-8"), re.MULTILINE))
# Under mpiexec Open MPI leaks in plug-ins that it has unloaded, which no suppression can name.
MANY_RANK_SETTINGS = {**MPI_SETTINGS, "LSAN_OPTIONS": "exitcode=99:detect_leaks=0:fast_unwind_on_malloc=1"}


def launcher(ranks):
    return [os.environ.get("MPIEXEC", "mpiexec"), "-n", str(ranks)] if ranks > 1 else []


def command(*arguments, ranks=1):
    return [*launcher(ranks), str(PROGRAM), *map(str, arguments)]


def environment(ranks=1):
    """A direct run gets no MPI settings, as a user's would not."""
    return {**os.environ, **MANY_RANK_SETTINGS} if ranks > 1 else dict(os.environ)


def run_on_small_disk(words, size, **keywords):
    """subprocess.run() with no file allowed to grow beyond `size` bytes.

    MPICH needs larger files to start. So the limit is set later, while the program waits for an options file.
    """
    def limit_and_release(process, gate):
        with open(gate, "w", encoding="utf-8") as options:
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, size))
            options.write("-options_left 0\n")  # changes nothing, but the file is not empty

    with tempfile.TemporaryDirectory(prefix="lamina-gate-") as folder:
        gate = Path(folder) / "gate.opts"
        os.mkfifo(gate)
        with subprocess.Popen([*words, "-options_file", gate], **keywords) as process:
            threading.Thread(target=limit_and_release, args=(process, gate), daemon=True).start()
            try:
                output = process.communicate(timeout=TIMEOUT)
            finally:
                process.kill()
    return subprocess.CompletedProcess(words, process.returncode, *output)


class ProgramTest(unittest.TestCase):
    """Each test runs the program in its own empty folder, self.folder."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="lamina-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def run_lamina(self, *arguments, ranks=1, code=0, file_size=None, **keywords):
        """The finished process, which must have exited with `code`. Keywords go to subprocess.run()."""
        settings = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "env": environment(ranks), **keywords,
                    "stderr": subprocess.PIPE, "cwd": self.folder, "encoding": "utf-8", "errors": "replace"}
        if file_size:
            result = run_on_small_disk(command(*arguments), file_size, **settings)
        else:
            result = subprocess.run(command(*arguments, ranks=ranks), **settings, timeout=TIMEOUT, check=False)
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
