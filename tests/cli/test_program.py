"""The program's own behaviour: help, messages, exit codes, streams and output files"""

import csv
import json
import math
import os
import re
import unittest

from program import ROOT, ProgramTest, environment

LAYER = ["-eps", "1e-10", "-convection", "1", "-source", "1"]


class Questions(ProgramTest):
    def test_help_opens_with_the_equation_and_lists_every_type(self):
        text = self.run_lamina("--help").stdout
        self.assertIn("-div(diffusion grad u)", "".join(text.splitlines()[:4]))
        for word in ("lamina -eps", "bakhvalov", "ritz_subset", "-disc_fitted_k", "-sweep", "-tol"):
            self.assertIn(word, text)
        self.assertLessEqual(max(map(len, text.splitlines())), 110)

    def test_the_manual_has_every_option_in_help(self):
        manual = re.findall(r"`(-\w+)", (ROOT / "docs/options.md").read_text("utf-8"))
        names = re.findall(r"^  (-\w+)[ ,]", self.run_lamina("-help").stdout, re.MULTILINE)
        self.assertGreater(len(names), 40)
        self.assertEqual([name for name in names if name not in manual], [])

    def test_version_and_gallery_are_printed_once(self):
        self.assertRegex(self.run_lamina("-version", ranks=2).stdout, r"\Alamina \d+\.\d+\.\d+ .*\n\Z")
        self.assertIn("cash-mazzia-30", self.run_lamina("-problem", "list").stdout)


class Input(ProgramTest):
    def test_a_value_may_start_with_a_minus(self):
        row = self.solve("-source", "-exp(x)", "--left", "1", "-right=exp(1)", "-eval", "0.3")
        self.assertAlmostEqual(row["eval"][0]["u"], math.exp(0.3), delta=1e-8)

    def test_arguments_override_a_windows_file_and_the_environment(self):
        (self.folder / "p.opts").write_bytes("-param a=1,b=2\r\n-source 'a + b'\r\n-eps 7\r\n".encode("utf-16"))
        row = self.solve("-options_file", "p.opts", "-param", "b=7", "-eps", "2", "-eval", "0.5", ranks=2,
                         env={**environment(2), "PETSC_OPTIONS": "-eps 9 -for_another_program"})
        self.assertAlmostEqual(row["eval"][0]["u"], 0.5, delta=1e-8)

    def test_bad_input_gets_one_message(self):
        for arguments, words in [
            (["-source", "1", "+", "x"], ["-source", "quotes"]),
            (["-domain", "0", "1"], ["-domain", "commas"]),
            (["-options_file", "/dev/null"], ["-options_file", "no options"]),
            (["-source", "2x"], ["-source", "^"]),
            (["-source"], ["-source needs a value"]),
            (["-convetion", "1"], ["did you mean -convection"]),
            (["-mesh_type", "shiskin"], ["did you mean 'shishkin'"]),
            (["-domain", "1,0"], ["-domain"]),
            (["-mesh_n", "1e12"], ["-mesh_n", "at most"]),
            (["-ksp_type", "nonsense"], ["nonsense"]),
        ]:
            with self.subTest(arguments):
                self.refused(arguments, *words)

    def test_no_error_hangs_other_ranks(self):
        for arguments, word in [
            (["-options_file", "none"], "No such file"),
            (["-mesh_n", "9", "-source", "sqrt(0.9-x)"], "-source"),
            (["-output", "none/u.csv"], "-output"),
        ]:
            with self.subTest(arguments):
                self.refused(arguments, word, ranks=3)

    def test_options_without_effect_are_named(self):
        result = self.run_lamina("-mesh_shishkin_sigma", "2", "-ksp_tpye", "cg", "-options_left", "0")
        self.assertEqual(result.stderr.splitlines(), [
            "warning: -ksp_tpye had no effect; did you mean -ksp_type?",
            "warning: -mesh_shishkin_sigma had no effect: it belongs to -mesh_type shishkin"])


class Streams(ProgramTest):
    def test_json_is_alone_on_standard_output(self):
        result = self.run_lamina(*LAYER, "-json", "-ksp_view", "-log_view")
        self.assertEqual(json.loads(result.stdout)["status"], "solved")
        self.assertIn("KSP Object", result.stderr)
        self.assertIn("LaminaSolve", result.stderr)

    def test_a_full_or_closed_standard_output_is_an_error(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open("/dev/full", "w") as full, open(writer, "w") as pipe:
            self.refused(LAYER, "No space left", stdout=full)
            self.refused(["-help"], "standard output", stdout=full)
            self.refused(LAYER, "Broken pipe", stdout=pipe)
        self.refused(LAYER, "Bad file descriptor", preexec_fn=lambda: os.close(1))


class Files(ProgramTest):
    def table(self, *arguments, **keywords):
        self.run_lamina(*arguments, "-output", "u.csv", **keywords)
        with open(self.folder / "u.csv") as file:
            rows = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]
        self.assertTrue(all(a["x"] < b["x"] for a, b in zip(rows, rows[1:])))
        return rows

    def test_csv_follows_a_layer_even_inside_an_element(self):
        def exact(x):
            return x - math.exp((x - 1) / 1e-10)

        for method, ranks in ([], 1), (["-disc_type", "fitted", "-mesh_n", "2"], 3):
            rows = self.table(*LAYER, *method, ranks=ranks)
            self.assertEqual((list(rows[0]), rows[0]["x"], rows[-1]["x"]), (["x", "u", "ux"], 0, 1))
            self.assertLess(len(rows), 1000)
            for a, b in zip(rows, rows[1:]):
                self.assertAlmostEqual(a["u"], exact(a["x"]), delta=2e-8)
                self.assertAlmostEqual((a["u"] + b["u"]) / 2, exact((a["x"] + b["x"]) / 2), delta=2e-4)

    def test_csv_of_a_large_mesh_has_its_nodes_and_the_error(self):
        rows = self.table("-source", "2", "-exact", "x*(1-x)", "-mesh_n", "10000", ranks=2)
        self.assertEqual(len(rows), 10001)
        for row in rows:
            self.assertEqual(row["error"], row["u"] - row["exact"])
            self.assertAlmostEqual(row["u"], row["x"] * (1 - row["x"]), delta=1e-10)

    def test_failures_leave_the_old_file(self):
        (self.folder / "u.csv").write_text("old")
        self.run_lamina("-source", "4*exp(u)", "-output", "u.csv", code=2)
        self.refused([*LAYER, "-output", "u.csv,u.png"], "u.png", ".svg")
        result = self.run_lamina(*LAYER, "-output", "u.csv", code=1, file_size=2000)
        self.assertIn("File too large", result.stderr)
        self.assertEqual([(file.name, file.read_text()) for file in self.folder.iterdir()], [("u.csv", "old")])


if __name__ == "__main__":
    unittest.main()
