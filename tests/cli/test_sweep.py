"""Sweeps in the program: tables, rank counts, the journal and progress."""

import csv
import json
import math
import os
import pty
import select
import shutil
import subprocess
import time
from itertools import accumulate
from xml.etree import ElementTree

from program import ROOT, TIMEOUT, ProgramTest, command, environment

LAYER = ["-convection", "2+cos(pi*x)", "-reaction", "1", "-source", "exp(x)", "-eval", "0.5"]
OUTFLOW = ["-convection", "1", "-source", "1", "-exact", "x-(exp(-xr/eps)-exp(-1/eps))/(1-exp(-1/eps))"]


def timeless(rows):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


def shishkin_error(eps, n):
    """The nodal error of linear elements for OUTFLOW, whose slopes less 1 obey a two-term recurrence"""
    width = 2 * eps * math.log(n)
    lengths = [2 * width / n] * (n // 2) + [2 * (1 - width) / n] * (n // 2)  # from x = 1 inwards
    slopes = [1.0]
    for outer, inner in zip(lengths, lengths[1:]):
        slopes.append(slopes[-1] * (eps - outer / 2) / (eps + inner / 2))
    rises = list(accumulate(h * slope for h, slope in zip(lengths, slopes)))
    return max(abs(1 - rise / rises[-1] - math.exp(-distance / eps)) for rise, distance in zip(rises, accumulate(lengths)))


class SweepTest(ProgramTest):
    def table(self, name="table.csv"):
        with open(self.folder / name, newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))


class Tables(SweepTest):
    def test_stojanovic_table_3(self):
        printed = self.run_lamina("-convection", "-(1+x^2)", "-source", "exp(x)+x^2", "-left", "-1",
                                  "-disc_type", "bubble", "-output", "table.csv",
                                  "-sweep", "eps=geomspace(1,2^-8,9);mesh_n=geomspace(16,512,6)").stdout
        self.assertIn("double-mesh difference", printed)
        self.assertRegex(printed, r"2\^-7 .* 1\.660e-04 +2\.27 ")
        table = {row["eps"] if row["eps"] == "max" else float(row["eps"]): row for row in self.table()}
        with open(ROOT / "tests/papers/data/upwind-bubble.csv", encoding="utf-8") as file:
            known = [row for row in csv.DictReader(line for line in file if line[0] != "#") if row["table"] == "3"]
        self.assertEqual(len(known), 90)
        for row in known:
            column = ("order_" if row["quantity"] == "rate" else "N=") + row["n"]
            self.assertAlmostEqual(float(table[float(row["eps"])][column]) / float(row["computed"]), 1, delta=2e-5)
        largest = [max(float(row["computed"]) for row in known if row["quantity"] != "rate" and row["n"] == n)
                   for n in ("32", "64")]
        self.assertAlmostEqual(float(table["max"]["N=64"]) / largest[1], 1, delta=2e-5)
        self.assertAlmostEqual(float(table["max"]["order_64"]), math.log2(largest[0] / largest[1]), delta=1e-4)

    def test_a_shishkin_table(self):
        self.run_lamina(*OUTFLOW, "-mesh_type", "shishkin", "-output", "table.csv,table.md,table.tex",
                        "-sweep", "eps=logspace(-4,-12,3);mesh_n=128,256,512")
        *rows, largest = self.table()
        self.assertEqual([row["eps"] for row in rows], ["0.0001", "1e-8", "1e-12"])
        self.assertEqual(largest["measure"], "nodal error")
        for row in rows:
            for n in (128, 256, 512):
                self.assertAlmostEqual(float(row[f"N={n}"]) / shishkin_error(float(row["eps"]), n), 1, delta=1e-5)
        worst = [max(shishkin_error(float(row["eps"]), n) for row in rows) for n in (256, 512)]
        self.assertAlmostEqual(float(largest["order_512"]), math.log2(worst[0] / worst[1]), delta=1e-4)
        latex = (self.folder / "table.tex").read_text().splitlines()
        self.assertIn(r"\begin{tabular}{lccc}", latex)
        cells = [line.removesuffix(r" \\").split(" & ") for line in latex if line.endswith(r"\\")]
        self.assertEqual([len(row) for row in cells], [4] * 9)
        self.assertEqual(cells[-2][::3], ["max", rf"${worst[1] * 1e5:.3f}{{\cdot}}10^{{-5}}$"])
        self.assertEqual(cells[-1][::3], ["", f"${math.log2(worst[0] / worst[1]):.2f}$"])
        markdown = (self.folder / "table.md").read_text().splitlines()
        self.assertEqual([line.count("|") for line in markdown if line.startswith("|")], [7] * 6)

    def test_degree_against_a_reference_solve_in_blocks(self):
        printed = self.run_lamina("-reaction", "1", "-source", "exp(x)", "-mesh_type", "three_element",
                                  "-sweep", "left=0,2;eps=1e-4,1e-8;disc_degree=4,8", "-output", "table.csv").stdout
        self.assertIn("reference solve", printed)
        table = self.table()
        self.assertEqual([(row["left"], row["eps"]) for row in table],
                         [(left, eps) for left in "02" for eps in ("0.0001", "1e-8", "max")])
        for row in table:
            self.assertAlmostEqual(float(row["order_8"]), math.log(float(row["p=4"]) / float(row["p=8"])) / 4)
            self.assertGreater(float(row["order_8"]), 0.5)

    def test_a_failed_case_leaves_a_gap_and_its_message(self):
        printed = self.run_lamina(*OUTFLOW, "-sweep", "eps=1,-1;mesh_n=4,8", "-output", "table.csv", code=2).stdout
        self.assertRegex(printed, "eps=-1, mesh_n=4 and 1 more failed: .*negative")
        good, bad, largest = self.table()
        self.assertAlmostEqual(float(good["order_8"]), 2, delta=0.05)
        self.assertEqual((bad["N=8"], largest["N=8"]), ("", ""))
        self.assertIn("negative", bad["message"])

    def test_a_case_stays_solved_if_its_reference_fails(self):
        # Two linear elements have the eigenvalue 12, so the double mesh of one is singular.
        coarse, fine = self.rows("-reaction", "-12", "-source", "1", "-sweep", "mesh_n=1,3")
        self.assertEqual((coarse["status"], "differences" in coarse, "differences" in fine), ("solved", False, True))
        self.assertIn("double-mesh solve did not succeed", coarse["message"])

    def test_if_every_case_is_refused_so_is_the_sweep(self):
        (self.folder / "table.csv").write_text("old\n")
        self.refused(["-convection", "1", "-disc_type", "bessel", "-sweep", "mesh_n=4,8", "-output", "table.csv"], "bessel")
        self.assertEqual((self.folder / "table.csv").read_text(), "old\n")

    def test_a_name_with_one_value_does_not_take_the_side(self):
        self.run_lamina(*OUTFLOW, "-sweep", "eps=1;disc_degree=1,2;mesh_n=16,32", "-sweep_norm", "l2", "-output", "table.csv")
        self.assertEqual([round(float(row["order_32"]), 2) for row in self.table()], [2, 3])

    def test_text_stays_text(self):
        name = '=a_ $1 & "b" <i>%#|\\é'
        (self.folder / name).write_text("0\n0.5\n1\n")
        (row,) = self.rows("-sweep", f"mesh_file='{name}'", "-output", "table.csv,table.md,table.tex,table.svg")
        self.assertEqual(row["params"]["mesh_file"], name)
        self.assertEqual(self.table()[0]["mesh_file"], " " + name)
        written = {kind: (self.folder / f"table.{kind}").read_text("utf-8") for kind in ("md", "tex", "svg")}
        self.assertIn(r'| =a\_ \$1 &amp; "b" &lt;i&gt;%#\|\\é |', written["md"])
        self.assertIn(r'=a\_ \$1 \& "b" \textless{}i\textgreater{}\%\#\textbar{}\textbackslash{}é & ', written["tex"])
        self.assertIn(name, "".join(ElementTree.fromstring(written["svg"]).itertext()))

    def test_bilinear_elements_in_2d_by_the_double_mesh(self):
        self.run_lamina("-domain", "0,1,0,1", "-reaction", "1", "-source", "sin(pi*x)*sin(pi*y)",
                        "-sweep", "mesh_n=8,16", "-sweep_norm", "l2", "-output", "table.csv")
        (row,) = self.table()
        self.assertEqual(row["measure"], "l2 double-mesh difference")
        self.assertAlmostEqual(float(row["order_16"]), 2, delta=0.03)

    def test_a_list_has_the_numbers_of_the_json(self):
        rows = self.rows("-eval", "0.5", "-sweep", "source=8,max(16,x),-(8);eps=1,2", "-output", "table.csv")
        self.assertEqual(rows[2]["params"], {"eps": 1, "source": "max(16,x)"})
        for row, line, expected in zip(rows, self.table(), [1, 0.5, 2, 1, -1, -0.5], strict=True):
            self.assertAlmostEqual(row["eval"][0]["u"], expected, delta=1e-12)
            self.assertEqual(float(line["u(0.5)"]), row["eval"][0]["u"])
            self.assertEqual(line["source"].strip(), row["params"]["source"])


class Ranks(SweepTest):
    def test_rows_are_the_same_on_any_number_of_ranks(self):
        arguments = [*LAYER, "-sweep", "tol=1e-4,1e-9;eps=-1,logspace(0,-12,100)"]
        alone = timeless(self.rows(*arguments, code=2))
        self.assertEqual([row["status"] for row in alone], (["failed"] + 100 * ["solved"]) * 2)
        self.assertEqual(timeless(self.rows(*arguments, ranks=3, code=2)), alone)


class Journal(SweepTest):
    ARGUMENTS = [*LAYER, "-sweep", "eps=logspace(-2,-12,12)", "-output", "table.csv"]

    def test_resuming_solves_only_what_is_missing(self):
        first = self.rows(*self.ARGUMENTS)
        journal = self.folder / "table.csv.journal"
        header, *lines = journal.read_text().splitlines()
        kept = [7, 0, 3, 4]
        # As an editor on Windows would save it, and torn in the last line
        journal.write_bytes(("\ufeff" + "\r\n".join([header, *(lines[i] for i in kept), lines[9][:-1]])).encode())
        second = self.rows(*self.ARGUMENTS, "-sweep_resume", ranks=2)
        self.assertEqual(timeless(second), timeless(first))
        self.assertEqual([i for i in range(12) if second[i]["seconds"] == first[i]["seconds"]], sorted(kept))
        self.assertEqual(self.rows(*self.ARGUMENTS, "-sweep_resume", "table.csv.journal"), second)
        self.assertEqual(len(self.table()), 12)

    def test_another_study_is_refused_and_nothing_is_lost(self):
        self.run_lamina(*self.ARGUMENTS)
        (self.folder / "notes.txt").write_text("mine\n")
        before = {path.name: path.read_bytes() for path in self.folder.iterdir()}
        self.refused([*self.ARGUMENTS, "-sweep_resume", "-left", "1"], "different study", "options were")
        self.refused([*self.ARGUMENTS, "-sweep_resume", "-sweep", "eps=logspace(-2,-11,12)"], "different study", "-12,12)")
        self.refused([*self.ARGUMENTS, "-sweep_journal", "notes.txt"], "not a journal")
        self.assertEqual({path.name: path.read_bytes() for path in self.folder.iterdir()}, before)

    def test_a_stored_journal_opens_in_every_release(self):
        """The file was written by release 0.1.0. Never write it anew."""
        shutil.copytree(ROOT / "tests/cli/journals", self.folder, dirs_exist_ok=True)
        journal = self.folder / "format-1.journal"
        stored = journal.read_text()
        arguments = ["-convection", "2 + x", "-mesh_file", "nodes.txt", "-ksp_type", "preonly", "-exact", "x*(1-x)",
                     "-eval", "0.5,1-eps/2", "-sweep_reference", "double_mesh", "-sweep_resume", journal.name,
                     "-sweep", "source=1,max(x,0.5); eps=-1.0,logspace(-1,-2,2); disc_degree=1,2"]
        rows = [json.loads(line) for line in stored.splitlines()[1:]]
        self.assertEqual([row.pop("case") for row in rows], list(range(12)))
        journal.write_text(stored.replace('"0.1.0"', '"0.0.1"'))
        self.assertEqual(self.rows(*arguments, code=2), rows)
        journal.write_text(stored.replace('"lamina_journal": 1', '"lamina_journal": 1000'))
        self.refused(arguments, "later release")
        journal.write_text(stored)
        (self.folder / "nodes.txt").write_text("0\n0.5\n1\n")
        self.refused(arguments, "mesh file had other contents")

    def test_starting_again_sets_an_unfinished_journal_aside(self):
        self.run_lamina(*self.ARGUMENTS)
        journal = self.folder / "table.csv.journal"
        stopped = "".join(journal.read_text().splitlines(keepends=True)[:6])
        journal.write_text(stopped)
        self.assertIn("5 of 12 cases", self.run_lamina(*self.ARGUMENTS).stderr)
        self.assertEqual((self.folder / "table.csv.journal.old").read_text(), stopped)

    def test_a_kill_keeps_the_rows_and_the_old_table(self):
        (self.folder / "table.csv").write_text("old\n")
        journal = self.folder / "table.csv.journal"
        endless = command(*LAYER, "-sweep", "eps=logspace(-2,-12,1e7)", "-output", "table.csv")
        with subprocess.Popen(endless, cwd=self.folder, stdout=subprocess.DEVNULL, env=environment()) as process:
            deadline = time.monotonic() + TIMEOUT
            while time.monotonic() < deadline and not (journal.exists() and journal.stat().st_size > 10000):
                time.sleep(0.02)
            process.kill()
        self.assertEqual([json.loads(line)["case"] for line in journal.read_text().splitlines()[1:11]], list(range(10)))
        self.assertEqual((self.folder / "table.csv").read_text(), "old\n")
        self.assertEqual(len(list(self.folder.iterdir())), 2)

    def test_a_full_disk_is_an_error(self):
        with open("/dev/full", "w", encoding="utf-8") as full:
            self.refused([*LAYER, "-sweep", "eps=logspace(-2,-12,1e7)"], "cannot write", stdout=full)


class Progress(SweepTest):
    def test_a_terminal_shows_the_time_left_under_mpiexec_too(self):
        for ranks in (1, 2):
            reader, terminal = pty.openpty()
            endless = command(*LAYER, "-sweep", "eps=logspace(-2,-12,1e7)", ranks=ranks)
            with subprocess.Popen(endless, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=terminal,
                                  env=environment(ranks)) as process:
                ready = select.select([reader], [], [], TIMEOUT)[0]
                shown = os.read(reader, 200).decode() if ready else ""
                process.terminate()
            os.close(reader)
            os.close(terminal)
            self.assertRegex(shown, r"\d+ of 10000000 cases \(\d+%\), \d+:\d\d:\d\d left")
