"""PETSc's families of options in the check for misspellings, in sweeps and in journals."""

import json

from program import ProgramTest

PROBLEM = ["-source", "1", "-mesh_n", "8"]


class OptionNames(ProgramTest):
    def test_an_unread_option_of_a_solver_is_a_warning(self):
        names = ["-da_refnie", "-dm_unread", "-mg_levels_ksp_type", "-mg_coarse_pc_type", "-fas_levels_snes_type",
                 "-npc_snes_rtol", "-sub_pc_type"]
        warnings = self.run_lamina(*PROBLEM, *(word for name in names for word in (name, "1"))).stderr
        for name in names:
            self.assertIn(f"warning: {name} had no effect", warnings)
        self.assertIn("did you mean -da_refine?", warnings)

    def test_their_options_can_be_swept(self):
        for name in "da_refine", "fas_levels_snes_max_it", "npc_snes_max_it":
            rows = self.rows(*PROBLEM, "-sweep", f"{name}=1,2")
            self.assertEqual([row["params"][name] for row in rows], [1, 2])
        self.refused([*PROBLEM, "-sweep", "eigs=1,2"], "cannot be swept")

    def test_a_journal_records_only_what_changes_results(self):
        sweep = [*PROBLEM, "-sweep", "eps=1,2", "-sweep_journal", "rows"]
        self.run_lamina(*sweep, "-da_refine", "1", "-dm_view", "-mg_levels_ksp_monitor")
        header = json.loads((self.folder / "rows").read_text().splitlines()[0])
        self.assertEqual(header["options"], "-da_refine 1 -mesh_n 8 -source 1")
        self.refused([*sweep, "-da_refine", "2", "-sweep_resume"], "different study", "-da_refine 1")
