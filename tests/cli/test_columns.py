"""Whatever a sweep was asked for is in its JSON, in every table and in its plot."""

import csv
import math
from xml.etree import ElementTree

from program import ProgramTest

OUTPUTS = ["-output", "t.csv,t.md,t.tex,t.svg"]


class Columns(ProgramTest):
    def csv(self):
        with open(self.folder / "t.csv", newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file, strict=True))

    def markdown(self):
        """The rows of the last table"""
        lines = (self.folder / "t.md").read_text("utf-8").strip().split("\n\n")[-1].splitlines()
        header, _, *rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
        return [dict(zip(header, row)) for row in rows]

    def labels(self):
        root = ElementTree.parse(self.folder / "t.svg").getroot()
        return {"".join(text.itertext()) for text in root.iter("{http://www.w3.org/2000/svg}text")}

    def test_the_flux_into_a_catalyst_pellet(self):
        # u = sinh(phi x) / (x sinh(phi)), so that ux(1) = phi coth(phi) - 1
        printed = self.run_lamina("-diffusion", "x^2", "-reaction", "phi^2*x^2", "-left", "ux=0", "-right", "1",
                                  "-eval", "1", "-sweep", "phi=1,10", *OUTPUTS).stdout
        header, *lines = [line.split() for line in printed.splitlines()]
        for table in self.csv(), self.markdown(), [dict(zip(header, line)) for line in lines]:
            self.assertEqual([row["phi"] for row in table], ["1", "10"])
            for phi, row in zip((1, 10), table):
                self.assertAlmostEqual(float(row["ux(1)"]) / (phi / math.tanh(phi) - 1), 1, delta=1e-6)
        self.assertIn("ux(1)", (self.folder / "t.tex").read_text())
        self.assertLessEqual({"u(1)", "ux(1)"}, self.labels())

    def test_stability_constants_beside_a_convergence_table(self):
        arguments = ["-eps", "1e-6", "-convection", "1", "-stability", "-sweep", "disc_type=galerkin,supg;mesh_n=64,65"]
        for ranks in 1, 2:
            rows = self.rows(*arguments, *OUTPUTS, ranks=ranks)
            # Central differences are nearly singular on an even number of elements, and only there.
            self.assertEqual([row["stability"]["inf_sup"] < 0.1 for row in rows], [True, False, False, False])
            wide = {row["disc_type"]: row for row in self.csv()}
            self.assertEqual(len(self.markdown()), 4)
            for row, listed in zip(rows, self.markdown()):
                for key, value in row["stability"].items():
                    self.assertEqual(float(wide[row["params"]["disc_type"]][f"{key}_{row['params']['mesh_n']}"]), value)
                    self.assertAlmostEqual(float(listed[key]) / value, 1, delta=1e-3)
        self.assertEqual(list(wide["supg"])[:6], ["disc_type", "N=64", "N=65", "order_65", "measure", "message"])
        self.assertIn("| N=64 |", (self.folder / "t.md").read_text())
        self.assertEqual((self.folder / "t.tex").read_text().count(r"\begin{tabular}"), 2)
        self.assertLessEqual({"inf-sup constant", "condition number"}, self.labels())

    def test_points_and_eigenvalues_in_2d_survive_the_journal(self):
        arguments = ["-domain", "0,1,0,1", "-boundary", "x+k*y", "-eval", "0.25:0.5", "-eigs", "1",
                     "-sweep", "k=2,3;mesh_n=4,8", *OUTPUTS]
        self.run_lamina(*arguments)
        first = self.csv()
        self.run_lamina(*arguments, "-sweep_resume")
        self.assertEqual(self.csv(), first)
        self.assertEqual([row["k"] for row in first], ["2", "3", "max"])
        self.assertEqual(first[2]["re_1_8"], "")
        for k, row in zip((2, 3), first):
            for n in 4, 8:
                for name, value in ("u", 0.25 + k / 2), ("ux", 1), ("uy", k):
                    self.assertAlmostEqual(float(row[f"{name}(0.25:0.5)_{n}"]), value, delta=1e-12)
                cosine = math.cos(math.pi / n)  # the first eigenvalue of bilinear elements
                self.assertAlmostEqual(float(row[f"re_1_{n}"]), 12 * n * n * (1 - cosine) / (2 + cosine), delta=1e-6)
        self.assertEqual([label for label in self.labels() if label.startswith("Im")], [])
