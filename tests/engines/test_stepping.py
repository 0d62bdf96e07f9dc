"""What is tried when a step fails, and in which order."""

import pytest

from spinewall.engines.opensees.stepping import Stepper


class Solver:
    """Stands in for OpenSees, so that a test can choose which attempts converge."""

    def __init__(self, converges):
        self.converges, self.time, self.tests = converges, 0.0, []

    def test(self, *settings):
        self.tests.append(settings)

    def algorithm(self, name, *_):
        self.name = name

    def advance(self, size):
        if not self.converges(self.name, size):
            return -3
        self.time += size
        return 0


def test_another_algorithm_comes_before_a_smaller_step():
    solver = Solver(lambda name, size: name == "KrylovNewton")
    stepper = Stepper(solver, 1.0)
    assert stepper.rescue(solver.advance, 0.01)
    assert (stepper.retried, stepper.subdivided, stepper.substeps) == (1, 0, 1)
    assert solver.name == "Newton"


def test_substeps_cover_the_step_exactly():
    solver = Solver(lambda name, size: size < 0.001)
    stepper = Stepper(solver, 1.0)
    assert stepper.rescue(solver.advance, 0.01)
    assert solver.time == pytest.approx(0.01)
    assert (stepper.retried, stepper.subdivided, stepper.substeps) == (1, 1, 16)


def test_a_step_that_never_converges_is_not_accepted_nor_its_tolerance_loosened():
    solver = Solver(lambda name, size: False)
    assert not Stepper(solver).rescue(solver.advance, 0.01)
    assert solver.time == 0
    assert len(set(solver.tests)) == 1
