"""Every type of this PETSc and SLEPc, chosen by option, gives the right answer or says that it does not."""

import json
import re
import subprocess

from program import ProgramTest, SANITIZED, TIMEOUT, command, environment

AUTOMATIC = ["-eps", 0.1, "-convection", 1, "-reaction", 1, "-source", 1, "-eval", 0.5, "-ksp_max_it", 100]
LINE = [*AUTOMATIC, "-mesh_n", 12, "-disc_degree", 2]
SQUARE = [*LINE, "-domain", "0,1,0,1", "-convection", "1,0", "-mesh_n", 4, "-eval", "0.5:0.5"]
NONLINEAR = ["-source", "1-u^3", "-snes_max_it", 10]
EIGENVALUES = ["-eigs", 2, "-eps_max_it", 100]
# All but those that wait for a server: socket, saws, matlab and mathematica
VIEWERS = ("ascii", "binary", "string", "draw", "vu", "vtk", "glvis", "hdf5", "exodusii", "cgns", "adios")


def results(row):
    eigenvalues = [part for value in row.get("eigenvalues", []) for part in (value["re"], abs(value["im"]))]
    return [row["eval"][0]["u"], *eigenvalues, *row.get("stability", {}).values()]


class Types(ProgramTest):
    @classmethod
    def setUpClass(cls):
        listing = command("-help", "petsc", *LINE, *NONLINEAR, *EIGENVALUES, "-stability")
        cls.help = subprocess.run(listing, capture_output=True, text=True, timeout=TIMEOUT, check=True).stdout

    def types_of(self, option):
        names = re.search(rf"^ +-{option}:? <.*\(one of\) (.*) \(\w+\)$", self.help, re.MULTILINE)[1].split()
        self.assertGreater(len(names), 3)
        return names

    def sweep(self, problem, option, values, ranks):
        """The rows of all the values but those that are refused, each with a message"""
        settings = environment(ranks)
        if SANITIZED:  # PETSc's own types leak what they hold when they raise an error.
            settings["LSAN_OPTIONS"] = "exitcode=99:detect_leaks=0:fast_unwind_on_malloc=1"
        words = command(*problem, "-sweep", f"{option}={','.join(values)}", "-sweep_group", ranks, "-json", ranks=ranks)
        result = subprocess.run(words, cwd=self.folder, env=settings, stdin=subprocess.DEVNULL, capture_output=True,
                                text=True, errors="replace", timeout=TIMEOUT, check=False)
        self.assertIn(result.returncode, (0, 1, 2), f"{values}\n{result.stderr[-2000:]}")
        if result.returncode != 1:
            rows = [json.loads(line) for line in result.stdout.splitlines() if line.startswith("{")]
            self.assertEqual(len(rows), len(values))
            return rows
        # A value that is refused before solving stops its whole sweep.
        message = re.search(r"^lamina: (.+)", result.stderr, re.MULTILINE)
        self.assertTrue(message, result.stderr)
        rest = [value for value in values if not re.search(rf"\b{value.split(':')[0]}\b", message[1])]
        half = len(values) // 2
        parts = [rest] if len(rest) < len(values) else [values[:half], values[half:]] if half else []
        return [row for part in parts if part for row in self.sweep(problem, option, part, ranks)]

    def try_all(self, option, values, *problems):
        for problem, ranks in problems:
            with self.subTest(option=option, problem=problem, ranks=ranks):
                expected = results(self.solve(*problem))
                rows = self.sweep(problem, option, values, ranks)
                self.assertIn("solved", [row["status"] for row in rows])
                for row in rows:
                    if row["status"] != "solved":
                        self.assertTrue(row["message"])
                        continue
                    for value, reference in zip(results(row), expected):
                        self.assertAlmostEqual(value, reference, delta=1e-6 * max(1, abs(reference)), msg=row["params"])

    def test_krylov_methods(self):
        methods = self.types_of("ksp_type")
        self.try_all("ksp_type", methods, (LINE, 1), (SQUARE, 2), (AUTOMATIC, 1),
                     (LINE + NONLINEAR + ["-pc_type", "bjacobi"], 1))
        self.try_all("mg_levels_ksp_type", methods, (SQUARE + ["-pc_type", "mg"], 1))

    def test_preconditioners(self):
        self.try_all("pc_type", self.types_of("pc_type"), (LINE, 2), (SQUARE, 2), (AUTOMATIC, 1),
                     (SQUARE + NONLINEAR, 1))

    def test_nonlinear_methods(self):
        problems = [(LINE + NONLINEAR, 1), (SQUARE + NONLINEAR, 2), (AUTOMATIC + NONLINEAR, 1)]
        for option in ("snes_type", "snes_linesearch_type"):
            self.try_all(option, self.types_of(option), *problems)
        self.try_all("npc_snes_type", self.types_of("snes_type"),
                     (LINE + NONLINEAR + ["-snes_type", "ngmres", "-npc_snes_type", "newtonls"], 1))

    def test_eigensolvers(self):
        problems = [(LINE + EIGENVALUES, 1), (SQUARE + EIGENVALUES + ["-convection", "0,0"], 2)]
        for option in ("eps_type", "st_type", "bv_type"):
            self.try_all(option, self.types_of(option), *problems)
        self.try_all("st_pc_type", self.types_of("pc_type"), problems[0])
        self.try_all("svd_type", self.types_of("svd_type"), (LINE + ["-stability"], 1), (SQUARE + ["-stability"], 2))

    def test_viewers(self):
        values = [f"{viewer}:view.{'vts' if viewer == 'vtk' else viewer}" for viewer in VIEWERS]
        line, square = [*LINE, *NONLINEAR, *EIGENVALUES, "-stability", "-nox"], [*SQUARE, *NONLINEAR, "-nox"]
        for option in ("dm_view", "ksp_view_mat", "snes_view_solution"):
            self.try_all(option, values, (line, 1), (square, 2))
        for option in ("ksp_view", "ksp_monitor", "snes_view", "snes_monitor", "eps_view_vectors", "svd_view"):
            self.try_all(option, values, (line, 1))
