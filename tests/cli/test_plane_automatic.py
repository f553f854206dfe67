"""The automatic solver in 2D, against closed forms and series."""

import math

from program import ProgramTest

SQUARE = ("-domain", "0,1,0,1")
INSULATED = ("-bottom", "uy=0", "-top", "uy=0")


def points(pairs):
    return ",".join(f"{x!r}:{y!r}" for x, y in pairs)


def channel(x, y, eps, b, c):
    """-eps lap u + b ux + c u = 1 with u = 0 on the unit square, by a sine series in y"""
    total = 0
    for k in range(1, 40000, 2):
        rate = c + eps * (k * math.pi) ** 2
        root = math.sqrt(b * b + 4 * eps * rate)
        fast, slow = (b + root) / (2 * eps), -2 * rate / (b + root)
        layer = -math.expm1(slow) / -math.expm1(slow - fast)
        profile = -math.expm1(slow * x) - layer * math.exp(fast * (x - 1)) * -math.expm1((slow - fast) * x)
        total += 4 / (k * math.pi * rate) * profile * math.sin(k * math.pi * y)
    return total


class Automatic(ProgramTest):
    def meets(self, *arguments, tolerance=1e-6, size=1):
        """Every case is solved, and its true error is within the tolerance for a solution of this size."""
        rows = self.rows(*arguments, "-tol", tolerance)
        for row in rows:
            self.assertEqual(row["status"], "solved")
            self.assertLessEqual(row["error_estimate"], tolerance)
            self.assertLessEqual(row["errors"]["max"], tolerance * size, row)
        return rows

    def falls_short(self, *arguments):
        row = self.solve(*arguments, code=2)
        self.assertEqual(row["status"], "inaccurate")
        return row


class Layers(Automatic):
    def test_model_problems_need_few_unknowns_for_any_eps(self):
        for row in self.meets("-sweep", "problem=outflow-2d,reaction-2d,eriksson-johnson;eps=1e-2,1e-5,1e-8"):
            self.assertLessEqual(row["unknowns"], 20000)

    def test_characteristic_layers_and_corners(self):
        for eps in 1e-2, 1e-5:
            w = math.sqrt(eps)
            places = [(0.5, 0.5), (0.5, w), (w, w / 2), (1 - eps, 1 - w), (1 - w / 4, w / 4)]
            for b, c in (1, 0), (0, 1):
                row = self.solve(*SQUARE, "-eps", eps, "-convection", f"{b},0", "-reaction", c, "-source", 1,
                                 "-tol", 1e-4, "-eval", points(places))
                for value in row["eval"]:
                    self.assertAlmostEqual(value["u"], channel(value["x"], value["y"], eps, b, c), delta=1e-4)

    def test_a_turning_line(self):
        exact = "erf((x-0.3)/sqrt(2*eps))*exp(y)"
        self.meets(*SQUARE, "-eps", 1e-8, "-convection", "0.3-x,0", "-reaction", "eps", "-boundary", exact,
                   "-exact", exact)

    def test_variable_coefficients_with_neumann_and_robin_sides(self):
        self.meets("-domain", "0,1,-1,1", "-eps", 1e-6, "-diffusion", "eps*(1+y^2)", "-convection", "1+y^2,x",
                   "-reaction", "2+x", "-source", "(2+2*x-eps*(1+y)^2)*exp(y)*(1+exp(-xr/eps))",
                   "-exact", "exp(y)*(1+exp(-xr/eps))", "-left", "u-ux=exp(y)", "-right", "2*exp(y)",
                   "-bottom", "exp(y)*(1+exp(-xr/eps))", "-top", "uy=exp(y)*(1+exp(-xr/eps))")

    def test_a_weak_layer_that_reaches_beyond_its_seeds(self):
        """The flow stops at the wall, so the layer in the outflow corner is wider than those beside it."""
        problem = (*SQUARE, "-eps", 1e-6, "-convection", "4*y*(1-y),0", "-left", 1, "-right", "ux=0",
                   "-bottom", "uy=0", "-top", "uy=-100*u", "-eval", "0.999:0.99999,0.998:1")
        fixed = self.solve(*problem, "-mesh_x_type", "file", "-mesh_x_file", self.nodes("x", 0, 1),
                           "-mesh_y_type", "file", "-mesh_y_file", self.nodes("y", 1), "-disc_degree", 7,
                           "-disc_type", "supg")
        for value, reference in zip(self.solve(*problem)["eval"], fixed["eval"]):
            self.assertAlmostEqual(value["u"], reference["u"], delta=1e-6)

    def nodes(self, name, *ends):
        depths = [0.4**k for k in range(1, 15)]
        nodes = sorted({0, 1, *(abs(end - depth) for end in ends for depth in depths)})
        (self.folder / name).write_text("".join(f"{node!r}\n" for node in nodes))
        return name

    def test_any_scale_of_units(self):
        self.meets("-domain", "3e-6,4e-6,0,2e-7", "-diffusion", 1e-25, "-convection", "1e-12,0",
                   "-right", "1e-9", *INSULATED, "-exact", "1e-9*exp(-xr*1e13)", size=1e-9)

    def test_a_large_solution_is_right_near_its_zeros(self):
        exact = "1e6*(sin(3*x+1)*cos(4*y)+exp(-xr/eps))"
        row = self.solve(*SQUARE, "-eps", 1e-4, "-convection", "1,0", "-boundary", exact, "-tol", 1e-3, "-source",
                         "1e6*(25*eps*sin(3*x+1)+3*cos(3*x+1))*cos(4*y)", "-max_unknowns", 30000,
                         "-eval", points([(0.5, math.pi / 8), (0.997, math.pi / 8)]))
        self.assertAlmostEqual(row["eval"][0]["u"], 0, delta=1e-3)
        self.assertAlmostEqual(row["eval"][1]["u"], 1e6 * math.exp(-30), delta=1e-3)


class RoughData(Automatic):
    def test_a_narrow_source_off_the_centre_lines(self):
        r2 = "((x-0.31)^2+(y-0.73)^2)/1e-10"
        self.meets(*SQUARE, "-source", f"4e10*(1-{r2})*exp(-{r2})", "-exact", f"exp(-{r2})", tolerance=1e-3)

    def test_a_jump_of_the_diffusion(self):
        exact = "y*if(x<0.3,x-0.3,(x-0.3)/1000)"
        self.meets(*SQUARE, "-diffusion", "if(x<0.3,1,1000)", "-boundary", exact, "-exact", exact, tolerance=1e-10)

    def test_jumps_that_differ_by_rounding(self):
        exact = "-max(x-0.3,0)^2"
        self.meets(*SQUARE, "-source", "(x>0.3)+(x>0.1+0.2)", "-right", exact, *INSULATED, "-exact", exact)

    def test_a_source_on_a_disc(self):
        r2 = "((x-0.3)^2+(y-0.6)^2)"
        exact = f"if({r2}<0.04,1-25*{r2},-log(25*{r2}))/2"
        self.meets(*SQUARE, "-source", f"50*({r2}<0.04)", "-boundary", exact, "-exact", exact, tolerance=3e-4)

    def test_a_steep_power(self):
        for tolerance in 3e-3, 1e-5:
            self.meets(*SQUARE, "-diffusion", "x^0.8", "-right", 1, *INSULATED, "-exact", "x^0.2", tolerance=tolerance)

    def test_a_checkerboard(self):
        angle = "(atan(abs(y)/(abs(x)+1e-300))-pi/4)/2"
        exact = f"(x^2+y^2)^0.25*if(x*y>0,sign(x+y)*tan(pi/8)*cos({angle}),sign(y-x)*sin({angle}))"
        self.meets("-domain", "-1,1,-1,1", "-diffusion", "if(x*y>0,1/tan(pi/8)^2,1)", "-boundary", exact,
                   "-exact", exact, tolerance=1e-2)


class Nonlinear(Automatic):
    def test_a_layer_of_a_cubic_source(self):
        exact = "tanh(x/sqrt(2*eps))"
        self.meets(*SQUARE, "-eps", 1e-8, "-source", "u-u^3", "-boundary", exact, "-exact", exact, "-guess", 1)

    def test_an_algebraic_layer_keeps_its_sign(self):
        exact = "1/(1+x/sqrt(eps))^2"
        self.meets(*SQUARE, "-source", "-6*u^2", "-left", 1, "-right", exact, *INSULATED, "-exact", exact,
                   "-sweep", "eps=1e-6,1e-10")

    def test_a_source_in_the_gradient(self):
        exact = "tanh(xr/(2*eps))"
        self.meets(*SQUARE, "-eps", 1e-5, "-source", "-u*ux-uy", "-left", 1, *INSULATED, "-exact", exact)

    def test_both_iterations_with_a_nonlinear_side(self):
        newton, simple = self.meets(*SQUARE, "-reaction", 2, "-source", "exp(2*x+2*y)/20-u^2/20", "-boundary",
                                    "exp(x+y)", "-right", "ux=exp(x+y)+exp(4*x+4*y)-u^4", "-exact", "exp(x+y)",
                                    "-sweep", "iteration=newton,simple")
        self.assertLess(newton["iterations"], simple["iterations"])

    def test_no_solution(self):
        self.assertEqual(self.solve(*SQUARE, "-source", "7*exp(u)", code=2)["status"], "failed")


class GivenSpace(Automatic):
    AUTO = ("-mesh_type", "auto", "-disc_type")

    def test_every_product_form_meets_the_tolerance(self):
        for space in ("fitted",), ("bubble",), ("galerkin", "-disc_degree", 3), ("supg",):
            with self.subTest(space):
                self.meets(*self.AUTO, *space, "-sweep", "problem=outflow-2d,eriksson-johnson", "-eps", 1e-4,
                           tolerance=1e-2)

    def test_the_estimate_is_sharp(self):
        """Where u is at most 1 and vanishes somewhere, the measure is between 1/2 and 1 times the error."""
        (row,) = self.meets(*SQUARE, *self.AUTO, "fitted", "-source", "2*pi^2*sin(pi*x)*sin(pi*y)",
                            "-exact", "sin(pi*x)*sin(pi*y)", tolerance=1e-3, size=2)
        self.assertLess(row["errors"]["max"] / 2, row["error_estimate"])
        self.assertLess(row["error_estimate"], 2 * row["errors"]["max"])

    def test_a_nonlinear_source_on_one_rank_and_two(self):
        exact = "tanh(x/sqrt(2*eps))"
        one, two = (self.solve(*SQUARE, *self.AUTO, "fitted", "-eps", 1e-4, "-source", "u-u^3", "-boundary", exact,
                               "-exact", exact, "-guess", 1, "-tol", 1e-3, ranks=ranks) for ranks in (1, 2))
        self.assertLess(one["errors"]["max"], 2e-3)
        self.assertEqual(two["unknowns"], one["unknowns"])
        self.assertAlmostEqual(two["errors"]["max"], one["errors"]["max"], delta=1e-10)

    def test_a_low_order_falls_short_and_says_by_how_much(self):
        row = self.falls_short(*self.AUTO, "bubble", "-problem", "outflow-2d", "-eps", 1e-4, "-max_unknowns", 5000)
        self.assertIn("does not reach the tolerance within 5000 unknowns", row["message"])
        self.assertLessEqual(row["unknowns"], 5000)
        self.assertLess(row["errors"]["max"] / 2, row["error_estimate"])

    def test_an_untrusted_reference_is_never_solved(self):
        self.assertIn("jump", self.falls_short(*SQUARE, *self.AUTO, "fitted", "-top", 1, "-tol", 1e-2)["message"])

    def test_a_failure_of_the_space_is_not_blamed_on_the_problem(self):
        """The mass matrix of the pair E/F is all but singular on elements much longer than the layer."""
        row = self.solve(*SQUARE, *self.AUTO, "fitted", "-eps", 1e-6, "-convection", "1,0", "-source", 1, "-tol", 1e-2,
                         code=2)
        self.assertIn("own choice of space solves this problem", row["message"])

    def test_a_space_without_a_product_form_is_refused(self):
        self.refused((*SQUARE, *self.AUTO, "subset", "-source", 1), "2D")


class Shortfalls(Automatic):
    def test_an_oblique_layer_is_located_and_written(self):
        exact = "tanh((x+y-0.5)/1e-4)"
        row = self.falls_short(*SQUARE, "-eps", 1e-8, "-reaction", 1, "-source", exact, "-boundary", exact,
                               "-max_unknowns", 10000, "-output", "u.csv", "-eval", "0.9:0.9")
        x, y = (float(row["message"].split(f"{name} = ")[1].split(mark)[0]) for name, mark in ("x,", "y;"))
        self.assertAlmostEqual(x + y, 0.5, delta=0.25)  # in an element that the layer crosses
        self.assertLessEqual(row["unknowns"], 10000)
        self.assertAlmostEqual(row["eval"][0]["u"], 1, delta=0.05)
        self.assertTrue((self.folder / "u.csv").stat().st_size)

    def test_a_jump_of_the_boundary_values_at_any_scale(self):
        for size in 1, 1e-12:
            row = self.falls_short(*SQUARE, "-top", size, "-tol", 1e-3, "-eval", "0.5:0.5")
            self.assertIn("jump at x = 0, y = 1", row["message"])
            self.assertAlmostEqual(row["eval"][0]["u"] / size, 0.25, delta=1e-4)

    def test_a_steep_kink_of_the_boundary_values_is_no_jump(self):
        exact = "1e9*max(y-0.7,0)*exp(-x/1e-3)"
        row = self.falls_short(*SQUARE, "-boundary", exact, "-max_unknowns", 2000, "-tol", 1e-8)
        self.assertNotIn("jump", row["message"])

    def test_a_power_too_steep_for_the_tolerance(self):
        self.assertIn("too singular", self.falls_short(*SQUARE, "-diffusion", "x^0.8", "-right", 1, *INSULATED,
                                                       "-tol", 1e-7)["message"])

    def test_a_thin_oblique_strip_is_not_overlooked(self):
        self.falls_short(*SQUARE, "-source", "1+1e4*(abs(x+y/2-0.65)<1e-5)", "-tol", 1e-2, "-max_unknowns", 10000)

    def test_resonance_is_never_solved(self):
        for problem in (("-reaction", "-2*pi^2", "-source", 1),
                        ("-reaction", "-5*pi^2", "-source", "sin(pi*x)*sin(pi*y)"),
                        ("-eps", 1e-3, "-convection", "x-0.5,0", "-left", 1, "-right", 2, *INSULATED),
                        ("-left", "ux=0", "-right", "ux=0", *INSULATED, "-source", "cos(pi*x)")):
            self.assertNotEqual(self.solve(*SQUARE, *problem, "-max_unknowns", 10000, code=2)["status"], "solved")

    def test_a_loose_tolerance_hides_no_exponentially_small_eigenvalue(self):
        diverging = ("-domain", "-1,1.2,0,1", "-convection", "x,0", "-left", 1, "-right", 2)
        sliding = ("-domain", "-1,1,0,1", "-source", "u-u^3", "-left", -1, "-right", 1,
                   "-guess", "tanh((x-x0)/sqrt(2*eps))")
        for problem, eps, tolerance in ((diverging, 1e-5, 0.1), ((*sliding, "-param", "x0=0.2"), 1e-4, 0.01),
                                        ((*sliding, "-param", "x0=0.42387"), 1.56455e-3, 0.1)):
            row = self.solve(*problem, *INSULATED, "-eps", eps, "-tol", tolerance, "-max_unknowns", 40000, code=2)
            self.assertNotEqual(row["status"], "solved")

    def test_near_resonance_is(self):
        self.meets(*SQUARE, "-reaction", "1e-4-2*pi^2", "-source", "1e-4*sin(pi*x)*sin(pi*y)",
                   "-exact", "sin(pi*x)*sin(pi*y)")


class Poles(Automatic):
    def test_the_data_on_all_of_the_rectangle_choose_the_side_of_a_pole(self):
        """Both solutions keep clear of u = -1, but their data along y = 0 alone would point beyond it."""
        for exact, sides in (("y-2", ("-domain", "0,1,2,3")),
                             ("y-5", (*SQUARE, "-left", "ux=0", "-right", "ux=0"))):
            self.meets(*sides, "-source", f"({exact})/(1+{exact})-u/(1+u)", "-boundary", exact, "-exact", exact)
