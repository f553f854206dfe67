"""2D problems on a given mesh, on several ranks, and their output."""

import csv
import math
import subprocess
from xml.etree import ElementTree

from program import BUILD, ROOT, TIMEOUT, ProgramTest, environment

SQUARE = ("-domain", "0,1,0,1")
# u = x^2 y + y^2, which degree 2 holds
QUADRATIC = ("-domain", "1,2,-1,1", "-diffusion", "1+x", "-convection", "40*y,30*x", "-reaction", "x", "-source",
             "-2*x*y-(1+x)*(2*y+2)+80*x*y^2+30*x*(x^2+2*y)+x*(x^2*y+y^2)", "-exact", "x^2*y+y^2",
             "-left", "y+y^2", "-right", "ux=4*y", "-bottom", "1-x^2", "-top", "u+uy=2*x^2+3")
AMG = ("-disc_type", "supg", "-ksp_type", "gmres", "-pc_type", "hypre",
       "-pc_hypre_boomeramg_strong_threshold", 0.6)


class Methods(ProgramTest):
    def errors(self, *arguments, norm="max"):
        return [row["errors"][norm] for row in self.rows(*arguments)]

    def test_polynomials_are_reproduced(self):
        for error in self.errors(*QUADRATIC, "-mesh_n", 3, "-sweep", "disc_type=galerkin,supg;disc_degree=2,3,12"):
            self.assertLess(error, 1e-11)

    def test_degree_p_has_order_p_plus_one(self):
        errors = self.errors(*SQUARE, "-boundary", "exp(x)*sin(y)", "-exact", "exp(x)*sin(y)",
                             "-sweep", "disc_degree=1,2,4;mesh_n=4,8", norm="l2")
        for degree, coarse, fine in zip((1, 2, 4), errors[::2], errors[1::2]):
            self.assertAlmostEqual(math.log2(coarse / fine), degree + 1, delta=0.1)

    def test_bilinear_elements_on_a_shishkin_mesh_converge_uniformly(self):
        """Like ln N / N in the energy norm, and like its square in the maximum norm"""
        rows = self.rows("-problem", "outflow-2d", "-mesh_type", "shishkin", "-sweep", "eps=1e-4,1e-8;mesh_n=32,64")
        step = math.log(math.log(32) / 32 / (math.log(64) / 64))
        for norm, order in ("energy", 1), ("max", 2):
            errors = [row["errors"][norm] for row in rows]
            self.assertAlmostEqual(math.log(errors[2] / errors[3]) / step, order, delta=0.12 * order)
            self.assertAlmostEqual(errors[1] / errors[3], 1, delta=0.01)

    def test_every_layer_adapted_mesh_holds_layers_of_any_width(self):
        errors = self.errors("-mesh_n", 16, "-disc_degree", 5, "-disc_type", "supg", "-sweep",
                             "problem=outflow-2d,reaction-2d;mesh_type=shishkin,bakhvalov,graded_shishkin;eps=1e-6,1e-10")
        self.assertEqual(len(errors), 12)
        self.assertLess(max(errors), 2e-3)

    def test_characteristic_layers_get_their_own_width(self):
        self.solve("-problem", "characteristic-2d", "-eps", 1e-8, "-mesh_type", "shishkin", "-mesh_n", 16,
                   "-mesh_y_n", 8, "-output", "u.csv")
        with open(self.folder / "u.csv") as table:
            rows = list(csv.DictReader(table))
        x, y = (sorted({float(row[name]) for row in rows}) for name in "xy")
        self.assertEqual((len(x), len(y)), (17, 9))
        self.assertTrue(x[1] > 0.1 and 1e-9 < 1 - x[-2] < 1e-7, x)
        self.assertTrue(1e-5 < y[1] < 1e-3 and 1e-5 < 1 - y[-2] < 1e-3, y)

    def test_fitted_holds_a_product_of_exponentials(self):
        for error in self.errors("-problem", "outflow-2d", "-disc_type", "fitted", "-mesh_n", 6,
                                 "-sweep", "eps=1e-1,1e-3,1e-6"):
            self.assertLess(error, 1e-9)

    def test_bubble_converges_at_the_nodes(self):
        coarse, fine = self.errors("-problem", "outflow-2d", "-eps", 1e-8, "-disc_type", "bubble",
                                   "-sweep", "mesh_n=16,32", norm="nodal")
        self.assertLess(fine, min(2.5e-3, 0.55 * coarse))

    def test_types_without_a_2d_form_say_so(self):
        for name in "bessel", "subset", "ritz_subset":
            self.refused(["-problem", "reaction-2d", "-disc_type", name], name, "2D")

    def test_bad_data_are_located(self):
        self.refused([*SQUARE, "-diffusion", "y-0.5"], "-diffusion", "(x, y) = ")
        self.refused([*SQUARE, "-top", "sqrt(x-0.5)"], "-top", "(x, y) = ")

    def test_norms_see_a_layer_that_the_mesh_does_not(self):
        errors = self.solve(*SQUARE, "-mesh_n", 2, "-exact", "y*exp(-x/1e-8)")["errors"]
        self.assertAlmostEqual(errors["max"], 1, delta=1e-12)
        self.assertAlmostEqual(errors["l2"] / math.sqrt(1e-8 / 6), 1, delta=1e-6)
        self.assertAlmostEqual(errors["h1"] / math.sqrt(1e8 / 6), 1, delta=1e-6)

    def test_eigenvalues_of_a_rectangle(self):
        row = self.solve("-domain", "0,1,0,2", "-mesh_n", 2, "-disc_degree", 9, "-eigs", 3)
        for k, value in enumerate(row["eigenvalues"], 1):
            self.assertAlmostEqual(value["re"], math.pi**2 * (1 + k * k / 4), delta=1e-7)

    def test_a_singular_element_in_a_regular_matrix(self):
        """The bubble of one element is at resonance, so condensation must give way."""
        (error,) = self.errors(*SQUARE, "-mesh_n", 2, "-disc_degree", 2, "-reaction", "-80*(x<0.5)*(y<0.5)",
                               "-source", "-80*(x<0.5)*(y<0.5)*x*y", "-boundary", "x*y", "-exact", "x*y")
        self.assertLess(error, 1e-11)


class Ranks(ProgramTest):
    def same_on_all(self, *arguments, counts=(1, 2, 4)):
        one, *others = (self.solve(*arguments, "-eval", "0.3:0.6,0.9999:0.5", "-output", f"{ranks}.csv", ranks=ranks)
                        for ranks in counts)
        for row in others:
            self.assertEqual(row["unknowns"], one["unknowns"])
            for value, expected in zip(row["eval"], one["eval"]):
                self.assertAlmostEqual(value["u"], expected["u"], delta=1e-12)
        self.assertEqual(len({len((self.folder / f"{ranks}.csv").read_text().splitlines()) for ranks in counts}), 1)

    def test_the_automatic_solver(self):
        self.same_on_all(*SQUARE, "-eps", 1e-4, "-convection", "1,0", "-source", "1+(x+y>0.9)", "-top", "uy=-u",
                         "-tol", 1e-2)

    def test_newton_on_a_given_mesh(self):
        self.same_on_all(*SQUARE, "-eps", 1e-4, "-convection", "1,y", "-source", "1-u^3", "-left", "sin(pi*y)",
                         "-mesh_type", "shishkin", "-mesh_n", 12, "-disc_type", "supg", "-disc_degree", 2,
                         counts=(1, 2))

    def test_more_ranks_than_elements(self):
        row = self.solve(*QUADRATIC, "-mesh_x_n", 1, "-mesh_y_n", 3, "-disc_degree", 2, ranks=4)
        self.assertLess(row["errors"]["max"], 1e-11)

    def test_multigrid_agrees_with_the_direct_solver(self):
        problem = ("-problem", "outflow-2d", "-eps", 1e-6, "-mesh_type", "shishkin", "-mesh_n", 64,
                   "-eval", "0.5:0.5,0.999999:0.999998")
        direct = self.solve(*problem, "-disc_type", "supg")
        iterated = self.solve(*problem, *AMG, "-ksp_max_it", 30, ranks=2)
        for value, expected in zip(iterated["eval"], direct["eval"]):
            self.assertAlmostEqual(value["u"], expected["u"], delta=1e-9)


class Output(ProgramTest):
    def setUp(self):
        super().setUp()
        self.row = self.solve(*QUADRATIC, "-mesh_n", 2, "-disc_degree", 2, "-eval", "1.2:0.3",
                              "-output", "u.csv,u.vts,u.svg")

    def test_values_and_table(self):
        with open(self.folder / "u.csv") as table:
            rows = [{name: float(text) for name, text in row.items()} for row in csv.DictReader(table)]
        self.assertEqual(len(rows), 81)
        for row in rows + self.row["eval"]:
            x, y = row["x"], row["y"]
            for name, exact in ("u", x * x * y + y * y), ("ux", 2 * x * y), ("uy", x * x + 2 * y):
                self.assertAlmostEqual(row[name], exact, delta=1e-10)

    def test_structured_grid_and_colour_maps(self):
        grid = ElementTree.parse(self.folder / "u.vts").find("StructuredGrid")
        self.assertEqual(grid.get("WholeExtent"), "0 8 0 8 0 0")
        arrays = {array.get("Name"): [*map(float, array.text.split())] for array in grid.iter("DataArray")}
        self.assertEqual([len(arrays[name]) for name in ("u", "gradient", "Points")], [81, 243, 243])
        for u, x, y in zip(arrays["u"], arrays["Points"][::3], arrays["Points"][1::3]):
            self.assertAlmostEqual(u, x * x * y + y * y, delta=1e-11)
        images = ElementTree.parse(self.folder / "u.svg").findall(".//{http://www.w3.org/2000/svg}image")
        self.assertEqual(len(images), 5)  # three maps and two colour bars


class Examples(ProgramTest):
    def example(self, name, *arguments):
        return subprocess.run([BUILD / "examples" / name, *arguments], text=True, cwd=self.folder,
                              env=environment(2), stdout=subprocess.PIPE, timeout=TIMEOUT, check=True).stdout

    def test_the_plume_from_c(self):
        self.assertLess(float(self.example("plume").split()[-1]), 1e-6)
        self.assertTrue((self.folder / "plume.vts").exists())

    def test_the_heated_plate_has_leveques_temperature(self):
        row = self.solve("-options_file", ROOT / "examples" / "heated_plate.opts")
        # (9 eps x)^(1/3) / Gamma(2/3), which neglects diffusion along the flow
        self.assertAlmostEqual(row["eval"][0]["u"], 100 * (9e-6 * 0.5) ** (1 / 3) / math.gamma(2 / 3), delta=1e-3)

    def test_the_cells_keep_their_symmetry(self):
        row = self.solve("-options_file", ROOT / "examples" / "cells.yaml")
        first, second = (value["u"] for value in row["eval"])
        self.assertAlmostEqual(first + second, 1, delta=2e-4)
