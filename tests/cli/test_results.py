"""The results of one case: JSON, the summary, the CSV file and the exit codes."""

import bisect
import csv
import math

from program import ProgramTest

OUTFLOW = ["-eps", "1e-12", "-convection", "1", "-source", "1"]
# With 4 linear elements, u = x (1 - x) is exact at the nodes.
PARABOLA = ["-source", "2", "-exact", "x*(1-x)", "-mesh_n", "4"]
SINGULAR = ["-source", "1", "-boundary", "ux=0", "-mesh_n", "4"]


def outflow(x):
    return x - math.exp((x - 1) / 1e-12)


class Results(ProgramTest):
    def test_json_has_the_keys_that_apply(self):
        row = self.solve(*PARABOLA, "-eval", "0.125,1")
        self.assertEqual(list(row), ["status", "message", "params", "elements", "unknowns", "iterations", "seconds",
                                     "errors", "eval"])
        h = 0.25
        l2, h1 = h**2 / math.sqrt(30), math.sqrt(h**2 / 3 + h**4 / 30)
        for norm, value in {"max": h**2 / 4, "nodal": 0, "l2": l2, "h1": h1, "energy": h1}.items():
            self.assertAlmostEqual(row["errors"][norm], value, delta=1e-9, msg=norm)
        for sample, expected in zip(row["eval"], [(0.125, 3 / 32, 0.75), (1, 0, -0.75)], strict=True):
            for key, value in zip(("x", "u", "ux"), expected):
                self.assertAlmostEqual(sample[key], value, delta=1e-14)

    def test_the_summary_says_whether_the_error_is_known(self):
        summary = self.run_lamina(*OUTFLOW, "-eval", "0.25").stdout
        self.assertRegex(summary, r"^status +solved\nerror estimate +\d\.\de[-+]\d+\n")
        self.assertAlmostEqual(float(summary.split("u(0.25)")[1].split()[0]), 0.25, delta=1e-8)
        self.assertRegex(self.run_lamina(*OUTFLOW, "-mesh_n", "5").stdout, "error estimate +none on a given mesh")

    def test_the_csv_can_be_joined_by_straight_lines_in_a_layer(self):
        points = [1 - 1e-12 * k / 50 for k in range(1500)] + [k / 100 for k in range(100)]
        for method, ranks in ([], 1), (["-disc_type", "fitted", "-mesh_n", "4"], 2):
            self.run_lamina(*OUTFLOW, *method, "-exact", "x-exp(-xr/eps)", "-output", "u.csv", ranks=ranks)
            with open(self.folder / "u.csv", newline="", encoding="utf-8") as file:
                rows = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
            xs = [row["x"] for row in rows]
            self.assertEqual((xs[0], xs[-1], xs), (0, 1, sorted(set(xs))))
            self.assertLess(len(rows), 1000)
            for row in rows:
                self.assertAlmostEqual(row["u"], outflow(row["x"]), delta=2e-8)
                self.assertEqual(row["error"], row["u"] - row["exact"])
            for x in points:
                i = bisect.bisect_right(xs, x, hi=len(xs) - 1)
                a, b = rows[i - 1], rows[i]
                self.assertAlmostEqual(a["u"] + (b["u"] - a["u"]) * (x - a["x"]) / (b["x"] - a["x"]), outflow(x), delta=2e-4)

    def test_a_failed_solve_and_a_full_disk_leave_the_old_file(self):
        (self.folder / "u.csv").write_text("old\n")
        row = self.solve(*SINGULAR, "-eval", "0.5", "-output", "u.csv", code=2)
        self.assertEqual((row["status"], "eval" in row, bool(row["message"])), ("failed", False, True))
        self.refused(["-source", "1", "-mesh_n", "100000", "-output", "u.csv"], "-output", "u.csv", file_size=1 << 20)
        self.assertEqual({path.name: path.read_text() for path in self.folder.iterdir()}, {"u.csv": "old\n"})
