"""-eigs and -stability as a script sees them"""

import math

from program import ProgramTest


class Analysis(ProgramTest):
    def test_both_reach_the_json(self):
        row = self.solve("-reaction", 1, "-source", 1, "-eps", 1e-3, "-eigs", 2, "-stability")
        for k, value in enumerate(row["eigenvalues"], 1):
            self.assertAlmostEqual(value["re"], 1 + 1e-3 * (k * math.pi) ** 2, 10)
        self.assertEqual([value["im"] for value in row["eigenvalues"]], [0, 0])
        self.assertAlmostEqual(row["stability"]["inf_sup"], 1, 9)
        self.assertNotIn("contraction", row["stability"])

    def test_unreliable_eigenvalues_keep_the_solution_and_exit_with_2(self):
        row = self.solve("-domain", "0,1,0,1", "-eps", 1e-4, "-convection", "1+y,1", "-boundary", 3, "-mesh_n", 6,
                         "-disc_type", "supg", "-eigs", 1, "-eval", "0.5:0.5", code=2)
        self.assertEqual(row["status"], "inaccurate")
        self.assertIn("unreliable", row["message"])
        self.assertAlmostEqual(row["eval"][0]["u"], 3, 12)
