import os

import pytest
from thsynth_example import Qc, Swaps

from thsynth import Matrix, Source, read, synthesize, verify
from thsynth.testing import check_backend, check_strategy


def read_back(text):
    return read(Source(text.encode()))


def test_the_strategy_conforms():
    check_strategy(Swaps())


def test_the_backend_conforms():
    check_backend(Qc(), read_back)


@pytest.mark.parametrize("gate_set", ["h", "k"])
def test_the_strategy_through_the_backend_that_tox_names(gate_set):
    matrix = Matrix.from_permutation([3, 0, 1, 2, *range(4, 16)])
    result = synthesize(matrix, strategy="swaps", gate_set=gate_set)
    verify(matrix, read_back(result.emit(os.environ.get("BACKEND", "qc"))))
