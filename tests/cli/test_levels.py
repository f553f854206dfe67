"""What PETSc's options do through the DM: multigrid, refinement, grid sequencing and viewers."""

import re
import struct

from program import ProgramTest

SQUARE = ["-domain", "0,1,0,1"]
LINE_LAYERS = ["-reaction", "1+x", "-source", "exp(x)", "-mesh_type", "shishkin", "-eval", "1e-4,0.3"]
SQUARE_LAYERS = [*SQUARE, "-reaction", "1+x", "-source", "exp(x*y)", "-mesh_type", "shishkin",
                 "-eval", "1e-4:0.4,0.3:0.6"]
BRATU_LOWER = 0.32895242134111357


def values(row):
    return [point["u"] for point in row["eval"]]


class Levels(ProgramTest):
    def assert_same_solution(self, row, expected, tolerance):
        self.assertEqual((row["status"], row["elements"]), ("solved", expected["elements"]))
        for value, reference in zip(values(row), values(expected)):
            self.assertAlmostEqual(value, reference, delta=tolerance, msg=row["params"])


class Multigrid(Levels):
    def iterations(self, *arguments, sizes, ranks=1):
        """For each size; the solution must be the direct solver's."""
        sweep = [*arguments, "-sweep", "mesh_n=" + ",".join(map(str, sizes)), "-sweep_reference", "none"]
        rows = self.rows(*sweep, "-pc_type", "mg", "-ksp_converged_reason", "ascii:reasons.txt::append",
                         "-sweep_group", ranks, ranks=ranks)
        for row, direct in zip(rows, self.rows(*sweep)):
            self.assert_same_solution(row, direct, 1e-9)
        reasons = self.folder / "reasons.txt"
        counts = [int(count) for count in re.findall(r"CONVERGED_RTOL iterations (\d+)", reasons.read_text("utf-8"))]
        reasons.unlink()
        self.assertEqual(len(counts), len(sizes))
        return counts

    def assert_flat(self, counts, most):
        self.assertLessEqual(max(counts), min(counts[0] + 1, most), counts)

    def test_the_count_does_not_grow_on_a_shishkin_mesh(self):
        for eps, ranks in [(1e-4, 1), (1e-12, 1), (1e-8, 3)]:
            self.assert_flat(self.iterations("-eps", eps, *LINE_LAYERS, sizes=[64, 1024, 16384], ranks=ranks), 6)

    def test_nor_with_a_point_smoother(self):
        smoother = ["-mg_levels_ksp_type", "chebyshev", "-mg_levels_pc_type", "jacobi"]
        self.assert_flat(self.iterations("-eps", 1e-8, *LINE_LAYERS, *smoother, sizes=[64, 1024, 16384]), 12)

    def test_nor_in_2d(self):
        for eps, ranks in [(1, 1), (1e-6, 1), (1e-8, 2)]:
            self.assert_flat(self.iterations("-eps", eps, *SQUARE_LAYERS, sizes=[32, 64, 256], ranks=ranks), 7)

    def test_other_spaces_meshes_and_odd_sizes(self):
        for arguments in (["-disc_degree", 4, "-mesh_type", "bakhvalov"], ["-convection", 1, "-disc_type", "supg"],
                          ["-convection", 1, "-disc_type", "fitted", "-mesh_type", "uniform"],
                          ["-pc_mg_galerkin", "both", "-pc_mg_levels", 3]):
            with self.subTest(arguments):
                counts = self.iterations("-eps", 1e-6, *LINE_LAYERS, *arguments, sizes=[12, 37, 500], ranks=2)
                self.assertLessEqual(max(counts), 12)
        counts = self.iterations("-eps", 1e-6, *SQUARE_LAYERS, "-disc_degree", 3, sizes=[4, 13, 32], ranks=4)
        self.assertLessEqual(max(counts), 12)

    def test_newton_discretises_each_level(self):
        for problem in (LINE_LAYERS, SQUARE_LAYERS):
            arguments = ["-eps", 1e-6, *problem, "-source", "2-u^3", "-mesh_n", 32]
            self.assert_same_solution(self.solve(*arguments, "-pc_type", "mg", ranks=2), self.solve(*arguments), 1e-10)

    def test_levels_that_cannot_exist_are_refused(self):
        subset = ["-problem", "sun-1", "-eps", "1/200", "-mesh_n", 100, "-disc_type", "subset"]
        self.refused([*subset, "-pc_type", "mg"], "-pc_type mg", "subset", "not linear")
        self.refused(["-source", 1, "-mesh_n", 4, "-pc_type", "mg", "-pc_mg_levels", 4], "too many levels")
        self.refused([*subset, "-snes_grid_sequence", 1], "-snes_grid_sequence", "subset", "not linear")


class Refinement(Levels):
    def test_refining_twice_gives_the_mesh_of_four_times_the_elements(self):
        for problem in (LINE_LAYERS, SQUARE_LAYERS):
            for mesh, ranks in [("uniform", 1), ("shishkin", 3), ("bakhvalov", 1)]:
                arguments = ["-eps", 1e-8, *problem, "-mesh_type", mesh]
                self.assert_same_solution(self.solve(*arguments, "-mesh_n", 8, "-da_refine", 2, ranks=ranks),
                                          self.solve(*arguments, "-mesh_n", 32, ranks=ranks), 0)

    def test_the_elements_of_a_file_are_bisected(self):
        (self.folder / "nodes.txt").write_text("0\n0.25\n1\n", "utf-8")
        row = self.solve("-source", 2, "-mesh_file", "nodes.txt", "-da_refine", 1, "-eval", "0.125,0.625")
        self.assertEqual(row["elements"], 4)
        for point in row["eval"]:
            self.assertAlmostEqual(point["u"], point["x"] * (1 - point["x"]), delta=1e-15)

    def test_a_grid_sequence_ends_on_the_finest_mesh_with_few_steps_there(self):
        for problem, ranks in [(LINE_LAYERS, 1), (LINE_LAYERS, 3), (SQUARE_LAYERS, 2)]:
            arguments = ["-eps", 1e-6, *problem, "-source", "30-u^5", "-snes_converged_reason", "ascii:runs.txt"]
            steps = []
            rows = []
            for mesh in (["-mesh_n", 64], ["-mesh_n", 16, "-snes_grid_sequence", 2]):
                rows.append(self.solve(*arguments, *mesh, ranks=ranks))
                steps.append(int(re.findall(r"iterations (\d+)", (self.folder / "runs.txt").read_text("utf-8"))[-1]))
            self.assert_same_solution(rows[1], rows[0], 1e-10)
            self.assertLess(steps[1], steps[0])

    def test_a_grid_sequence_with_multigrid(self):
        row = self.solve("-source", "2*exp(u)", "-mesh_n", 4, "-disc_degree", 4, "-snes_grid_sequence", 3,
                         "-pc_type", "mg", "-eval", 0.5, ranks=2)
        self.assertEqual(row["elements"], 32)
        self.assertAlmostEqual(values(row)[0], BRATU_LOWER, delta=1e-12)

    def test_what_cannot_be_refined_is_refused(self):
        self.refused(["-source", 1, "-mesh_n", 8, "-da_refine", -1], "-da_refine")
        self.refused(["-source", 1, "-mesh_n", 1000000, "-da_refine", 25], "-da_refine")

    def test_the_automatic_solver_keeps_its_own_meshes(self):
        bratu = ["-source", "2*exp(u)", "-eval", 0.5]
        self.assert_same_solution(self.solve(*bratu, "-da_refine", 1, "-snes_grid_sequence", 2), self.solve(*bratu), 0)
        self.assertIn("-da_refine had no effect", self.run_lamina(*bratu, "-da_refine", 1).stderr)


class Algebra(Levels):
    def test_bicg_and_the_named_direct_solver(self):
        for problem in (LINE_LAYERS, SQUARE_LAYERS):
            for ranks in (1, 2):
                arguments = ["-eps", 1e-3, *problem, "-convection", 1 if problem is LINE_LAYERS else "1,2",
                             "-disc_type", "supg", "-mesh_n", 16, "-disc_degree", 2]
                direct = self.solve(*arguments)
                for row in self.rows(*arguments, "-ksp_type", "bicg", "-sweep", "pc_type=lamina,bjacobi",
                                     "-sweep_group", ranks, ranks=ranks):
                    self.assert_same_solution(row, direct, 1e-8)
                self.assertIn("type: lamina", self.run_lamina(*arguments, "-ksp_view", ranks=ranks).stdout)

    def test_the_ksp_keeps_its_viewers_when_the_size_changes(self):
        text = self.run_lamina("-source", "exp(u)", "-mesh_n", 4, "-snes_grid_sequence", 2, "-ksp_view").stdout
        self.assertEqual(set(re.findall(r"rows=(\d+)", text)), {"5", "9", "17"})

    def test_the_dmda_shows_the_partition(self):
        text = self.run_lamina("-source", 1, "-mesh_n", 8, "-da_refine", 1, "-dm_view", ranks=2).stdout
        self.assertEqual(re.findall(r"X range of indices: (\d+) (\d+)", text), [("0", "8"), ("8", "17")])
        text = self.run_lamina(*SQUARE, "-source", 1, "-mesh_n", 8, "-da_processors_x", 2, "-dm_view", ranks=2).stdout
        self.assertEqual(re.findall(r"M 9 N 9 m (\d) n (\d)", text), [("2", "1")] * 2)
        self.assertEqual(self.run_lamina("-convection", 1, "-eps", 1e-9, "-source", 1, "-dm_view").stdout.count(
            "type: da"), 1)

    def read_matrix(self, *arguments, ranks):
        """The sorted nonzero entries of each row, from PETSc's binary format"""
        self.solve(*arguments, "-ksp_view_mat", "binary:matrix", ranks=ranks)
        data = (self.folder / "matrix").read_bytes()
        integer = "i" if data[:4] != bytes(4) else "q"
        _, rows, columns, count = struct.unpack_from(f">4{integer}", data)
        self.assertEqual(rows, columns)
        body = struct.unpack(f">{4 + rows + count}{integer}{count}d", data)
        entries = iter(body[-count:])
        return [sorted(filter(None, (round(next(entries), 12) for _ in range(length)))) for length in body[4:4 + rows]]

    def test_the_matrix_is_written(self):
        for ranks in (1, 2):
            self.assertEqual(self.read_matrix("-source", 1, "-mesh_n", 4, ranks=ranks),
                             [[1], *[[-4, -4, 8]] * 3, [1]])
            stencil = [round(-1 / 3, 12)] * 8 + [round(8 / 3, 12)]
            self.assertEqual(sorted(self.read_matrix(*SQUARE, "-source", 1, "-mesh_n", 3, ranks=ranks)),
                             [stencil] * 4 + [[1]] * 12)
