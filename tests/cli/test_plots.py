"""The SVG plots: their panels and labels, and the curves read back from the drawing."""

import math
import re
from xml.etree import ElementTree

from program import ProgramTest

SVG = "{http://www.w3.org/2000/svg}"
SOLUTION_COLOUR = "#0072b2"


class Plots(ProgramTest):
    def plot(self, *arguments, **keywords):
        self.run_lamina(*arguments, "-output", "plot.svg", **keywords)
        self.source = (self.folder / "plot.svg").read_text(encoding="utf-8")
        self.assertNotRegex(self.source, r"\bnan\b|\binf\b|href")
        self.root = ElementTree.fromstring(self.source)
        self.texts = ["".join(text.itertext()) for text in self.root.iter(SVG + "text")]

    def layers(self):
        return [text.removeprefix("Layer at x = ") for text in self.texts if text.startswith("Layer at")]

    def curves(self):
        return [[(float(x), float(y)) for x, y in re.findall(r"[ML](\S+) ([^ML]+)", path.get("d"))]
                for path in self.root.iter(SVG + "path") if path.get("stroke") == SOLUTION_COLOUR]

    def test_the_panel_of_a_layer_shows_an_exponential_against_the_distance(self):
        self.plot("-eps", "1e-10", "-convection", "1", "-right", "1")
        self.assertEqual(self.layers(), ["1"])
        start = self.texts.index("(1 − x) / 10−10")
        ticks = {"".join(text.itertext()): float(text.get("x")) for text in list(self.root.iter(SVG + "text"))[start - 3:start]}
        unit = next((ticks["0"] - x) / float(label) for label, x in ticks.items() if label != "0")
        curve = self.curves()[1]
        (_, far), (_, top) = curve[0], curve[-1]
        for x, y in curve:
            self.assertAlmostEqual((y - far) / (top - far), math.exp((x - ticks["0"]) / unit), delta=0.01)

    def test_each_layer_has_a_panel(self):
        self.plot("-eps", "1e-12", "-reaction", "1", "-source", "if(x<0.37,1,-2)")
        self.assertEqual(self.layers(), ["0", "0.37", "1"])

    def test_the_kinks_of_a_graded_mesh_are_no_layers(self):
        self.plot("-problem", "stojanovic-1", "-eps", "1e-6", "-mesh_type", "bakhvalov", "-mesh_n", "32")
        self.assertEqual(self.layers(), ["1"])
        self.plot("-problem", "grossmann-2", "-eps", "1e-3", "-mesh_type", "graded_shishkin")
        self.assertEqual(self.layers(), ["0", "1"])
        self.assertIn("x / 10−4", self.texts)  # the width is eps^(4/3)

    def test_a_domain_far_from_zero_keeps_its_digits(self):
        self.plot("-domain", "1e7,1e7+1", "-eps", "1e-4", "-convection", "1", "-right", "1", "-mesh_type", "shishkin")
        self.assertRegex("|".join(self.texts), r"\(1\.0000001×107 − x\) / 10−[34]")

    def test_the_error_and_a_layer_that_the_mesh_misses(self):
        self.plot("-eps", "1e-8", "-convection", "1", "-right", "1", "-mesh_n", "5", "-disc_type", "supg",
                  "-exact", "exp(-xr/eps)")
        self.assertEqual(self.layers(), ["1"])
        self.assertIn("Error at x = 1", self.texts)

    def test_smooth_and_constant_solutions_have_no_layer(self):
        for arguments in (["-source", "1e20*sin(20*x)", "-mesh_n", "40"], ["-boundary", "3e-20"], ["-source", "0"]):
            self.plot(*arguments)
            self.assertEqual(self.layers(), [])
            self.assertGreater(len(self.curves()[0]), 1)

    def test_a_large_oscillating_solution_makes_a_small_file_on_any_ranks(self):
        arguments = ["-eps", "1e-8", "-convection", "1", "-source", "1", "-mesh_n", "100001"]
        self.plot(*arguments)
        alone = self.texts
        self.assertLess(len(self.source), 300_000)
        self.plot(*arguments, ranks=2)
        self.assertEqual(self.texts, alone)

    def test_convergence_has_a_legend_with_slopes_and_keeps_text_as_text(self):
        self.plot("-source", "pi^2*sin(pi*x)", "-exact", "sin(pi*x)", "-sweep_norm", "l2",
                  "-sweep", "left=if(x<2,0,1),0;disc_degree=1,2,3;mesh_n=64,8,32,16")
        self.assertIn("left = if(x<2,0,1)", self.texts)
        for degree in (1, 2, 3):
            self.assertEqual(self.texts[self.texts.index(f"p = {degree}") + 1], f"−{degree + 1}.00")

    def test_other_sweeps_plot_what_was_asked_for(self):
        self.plot("-source", "k", "-eval", "0.5", "-eigs", "2", "-sweep", "k=linspace(0,8,5)")
        self.assertLessEqual({"u(0.5)", "Re λ1", "Re λ2", "k"}, set(self.texts))
        heights = [y for _, y in self.curves()[0]]
        for i in range(1, 4):
            self.assertAlmostEqual(heights[i], (heights[i - 1] + heights[i + 1]) / 2, delta=0.02)
