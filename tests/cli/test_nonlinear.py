"""PETSc's solver options, as a user gives them to the program."""

import math
import re

from program import ProgramTest

BRATU = ["-source", "2*exp(u)", "-mesh_n", 4, "-disc_degree", 8, "-eval", 0.5]
BRATU_LOWER = 0.32895242134111357


class Options(ProgramTest):
    def test_the_monitor_shows_quadratic_convergence_and_exact_jacobians(self):
        text = self.run_lamina(*BRATU, "-snes_monitor", "-snes_test_jacobian", ranks=2).stdout
        norms = [float(norm) for norm in re.findall(r"SNES Function norm (\S+)", text)]
        self.assertGreater(math.log(norms[3] / norms[2]) / math.log(norms[2] / norms[1]), 1.9)
        mismatches = [float(ratio) for ratio in re.findall(r"/\|\|J\|\|_F = (\S+),", text)]
        self.assertEqual(len(mismatches), len(norms) - 1)
        self.assertLess(max(mismatches), 1e-7)

    def test_the_simple_iteration_factors_once(self):
        text = self.run_lamina("-problem", "sun-1", "-eps", "1/200", "-mesh_n", 100, "-disc_type", "subset",
                               "-iteration", "simple", "-log_view").stdout
        counts = dict(re.findall(r"^(PCSetUp|PCApply) +(\d+)", text, re.MULTILINE))
        self.assertEqual(counts["PCSetUp"], "1")
        self.assertGreater(int(counts["PCApply"]), 20)

    def test_other_linear_solvers_give_the_same_solution(self):
        for row in self.rows(*BRATU, "-sweep", "pc_type=lu,ilu,icc,cholesky,hypre"):
            self.assertAlmostEqual(row["eval"][0]["u"], BRATU_LOWER, delta=1e-12, msg=row["params"])

    def test_a_linear_solver_that_does_not_fit_is_not_believed(self):
        layer = ["-eps", 1e-3, "-convection", 1, "-source", 1, "-mesh_type", "shishkin", "-disc_degree", 2]
        row = self.solve(*layer, "-ksp_type", "preonly", "-pc_type", "jacobi", code=2)
        self.assertIn("default -pc_type", row["message"])
        row = self.solve(*BRATU, "-pc_type", "none", "-ksp_max_it", 2, code=2)
        self.assertIn("default -ksp_type and -pc_type", row["message"])
