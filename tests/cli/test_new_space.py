"""The example that registers an element space from outside the library."""

import math
import subprocess

from program import BUILD, TIMEOUT, ProgramTest, environment, launcher


def exact(x, eps):
    """The solution of -eps u'' + u = 1, for layers that do not reach each other"""
    return 1 - math.exp(-x / math.sqrt(eps)) - math.exp((x - 1) / math.sqrt(eps))


class NewSpace(ProgramTest):
    def values(self, *arguments, ranks=1):
        output = subprocess.run([*launcher(ranks), BUILD / "examples" / "new_space", *arguments], text=True,
                                env=environment(2), stdout=subprocess.PIPE, timeout=TIMEOUT, check=True).stdout
        return [float(line.split("=")[1]) for line in output.splitlines()]

    def test_it_is_exact_at_the_nodes_and_inside_the_layer(self):
        in_layer, node, middle = self.values("-disc_type", "sinh", "-eps", "1e-6", ranks=2)
        self.assertAlmostEqual(node, exact(0.125, 1e-6), delta=1e-12)
        self.assertAlmostEqual(middle, exact(0.5, 1e-6), delta=1e-12)
        self.assertAlmostEqual(in_layer, exact(0.001, 1e-6), delta=1e-12)

    def test_disc_type_selects_another(self):
        node = self.values("-disc_type", "galerkin")[1]
        self.assertGreater(node - exact(0.125, 1e-6), 0.2)
