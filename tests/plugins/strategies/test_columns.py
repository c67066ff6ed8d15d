import numpy as np
import pytest

from support import circuit_array, dense
from thsynth import Isometry, synthesize


def solved(spec, **settings):
    circuit = synthesize(spec, **settings).circuit
    assert np.allclose(circuit_array(circuit)[:, : spec.columns], spec.numerators() / 2 ** (spec.sqrt2_exponent / 2))
    return circuit


def leading(matrix, columns):
    return Isometry(matrix.numerators()[:, :columns], matrix.sqrt2_exponent)


@pytest.mark.parametrize("seed", range(4))
def test_a_stabiliser_state_is_free(seed):
    assert solved(leading(dense(5, 0, seed), 1)).toffolis == 0


def test_the_w_state_on_four_qubits_takes_one_toffoli():
    assert solved(Isometry.from_state([int(state.bit_count() == 1) for state in range(16)], 2)).toffolis == 1


@pytest.mark.parametrize("columns", [1, 2, 3, 8])
@pytest.mark.parametrize("seed", range(2))
def test_any_leading_columns_get_a_circuit(columns, seed):
    solved(leading(dense(4, 3, seed), columns))


@pytest.mark.parametrize("seed", range(2))
def test_a_state_needs_no_ancilla(seed):
    assert solved(leading(dense(4, 4, seed), 1), ancillas=0).ancillas == 0


def test_a_state_of_large_entries_gets_a_circuit():
    solved(Isometry.from_state([1, 3, -5, 7, 9, -3, 1, 9], 8))


@pytest.mark.parametrize("seed", range(4))
def test_one_toffoli_between_cliffords_comes_back_as_one_at_most(seed):
    assert solved(leading(dense(5, 1, seed), 1), strategy="columns").toffolis <= 1
