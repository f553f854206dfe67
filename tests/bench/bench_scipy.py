"""The linear test set beside scipy.integrate.solve_bvp, with the tolerance that suits it best"""

import json
import sys
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any, Iterator

from common import Bench, Figure
from testset import LINEAR, PEER_ALLOWANCE, TABLE, Case, Result, best, compare, lamina_on_linear

PACKAGES = ["python3-scipy"]
PROGRAMS = ["automatic"]
MAX_NODES = 30000
MAX_SECONDS = 1  # of processor time; a hopeless solve may add a few nodes a round for minutes
# Debian installs scipy for its own interpreter, which may not be the first on the path.
INTERPRETER = "/usr/bin/python3"


def solve(case: Case, tolerance: float) -> Result:
    """As the system for (u, u'), with exact Jacobians"""
    import numpy as np
    from scipy.integrate import solve_bvp

    names = {"eps": case.eps, **{name: getattr(np, name) for name in ("pi", "sin", "cos", "exp", "sqrt")}}
    entries = TABLE[case.problem]
    a, b, left, right = (eval(text, names) for text in entries[:2] + entries[5:])
    p, q, r = (eval("lambda x: " + text, names) for text in entries[2:5])

    def equation(x: Any, y: Any) -> Any:
        return np.array([y[1], p(x) * y[1] + q(x) * y[0] + r(x)])

    def jacobian(x: Any, y: Any) -> Any:
        if time.process_time() > deadline:
            raise TimeoutError
        matrix = np.zeros((2, 2, x.size))
        matrix[0, 1], matrix[1, 0], matrix[1, 1] = 1, q(x), p(x)
        return matrix

    gradients = np.array([[1.0, 0], [0, 0]]), np.array([[0.0, 0], [1, 0]])
    start = time.process_time()
    deadline = start + MAX_SECONDS
    try:
        with np.errstate(all="ignore"):
            outcome = solve_bvp(equation, lambda ya, yb: np.array([ya[0] - left, yb[0] - right]),
                                np.linspace(a, b, 11), np.zeros((2, 11)), fun_jac=jacobian,
                                bc_jac=lambda ya, yb: gradients, tol=tolerance, max_nodes=MAX_NODES)
    except TimeoutError:
        return Result(False)
    seconds = time.process_time() - start
    if not outcome.success:
        return Result(False)
    return Result(True, seconds, case.error(outcome.sol(case.points())[0].tolist()), outcome.x.size - 1)


def solve_best(case: Case) -> Result:
    """Its tolerance bounds the residual, not the error: take the loosest that gives the accuracy."""
    results = []
    for digits in range(3, 11):
        results.append(solve(case, 10.0**-digits))
        if results[-1].solves(PEER_ALLOWANCE):
            results += [solve(case, 10.0**-digits) for _ in range(2)]
        if not results[-1].success or results[-1].solves(PEER_ALLOWANCE):
            break
    return best(results)


def run(bench: Bench) -> Iterator[Figure]:
    interpreter = INTERPRETER if Path(INTERPRETER).exists() else sys.executable
    rows = bench.run([interpreter, "-B", __file__]).rows()
    scipy = {case: Result(**row) for case, row in zip(LINEAR, rows)}
    yield from compare(lamina_on_linear(bench), scipy, "solve_bvp", 50)


if __name__ == "__main__":
    for linear_case in LINEAR:
        print(json.dumps(asdict(solve_best(linear_case))))
