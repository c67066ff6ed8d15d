import random

import numpy as np
import pytest

import thsynth
from support import circuit_array, gates, installed, strategy
from thsynth import Circuit, Gate, InputError
from thsynth._deciders import check_derivation
from thsynth.algebra import Clifford, Product
from thsynth.plugins.strategies.windows import Windows
from thsynth.plugins.strategies.windows._choosing import WIDEST
from thsynth.plugins.strategies.windows._paths import PATH_ROW
from thsynth.plugins.strategies.windows._race import Trajectory
from thsynth.plugins.strategies.windows._tables import table_of
from thsynth.plugins.strategies.windows._virtual import as_moves, lifted, lowered, virtual_qubits
from thsynth.plugins.strategies.windows._walks import LONGEST, find_gain
from thsynth.testing import random_circuit
from thsynth.toolkit.circuits import Draft

# These share no member but in pairs that cannot meet, so a move has to be split before any merge.
NEEDS_A_SPLIT = "ccx 0 1 2; ccx 2 3 4; ccx 0 1 2; ccx 2 3 4; ccx 0 3 2; ccx 2 1 4; ccx 0 3 2; ccx 2 1 4"


def majorities(count):
    """A chain in which each majority feeds the next, written one kind of gate at a time where the order allows."""
    links = [(3 * link, 3 * link + 1, 3 * link + 2, 3 * link + 3) for link in range(count)]
    early = [Gate.flip(a, b, out) for _, a, b, out in links]
    late = [Gate.flip(carry, operand, out) for carry, a, b, out in links for operand in (a, b)]
    return Circuit(3 * count + 1, early + late)


def derivations(circuit, effort=0.05, **settings):
    """What the strategy yields. Each is checked here, since the engine would pass over a faulty one."""
    found = []

    def record(problem, context):
        for derivation in Windows().run(problem, context):
            found.append(derivation)
            yield derivation

    recorded = strategy("recorded", record, improves=True, measurement=True, options={"effort": effort})
    result = thsynth.synthesize(circuit, strategy=recorded, **settings)
    for derivation in found:
        check_derivation(derivation)
    return found, result


def walked(circuit, tries, seed=0):
    draft = Draft(circuit)
    (stretch,) = draft.cut(63, 400)
    walk = Trajectory(stretch.moves, [seed])
    walk.advance(tries)
    walk.replay(stretch)
    assert len(stretch.moves) == walk.count
    assert draft.keep(stretch.patch())
    return draft.derivation()


@pytest.mark.parametrize("seed", range(24))
def test_a_walk_keeps_the_matrix_and_its_derivation_holds(seed):
    circuit = random_circuit(3 + seed % 4, 40, seed, mixing=seed % 3)
    derivation = walked(circuit, 30_000, seed)
    check_derivation(derivation)
    assert derivation.circuit.toffolis < circuit.toffolis
    assert np.allclose(circuit_array(derivation.circuit), circuit_array(circuit))


def test_two_spellings_of_a_gate_with_three_controls_cancel():
    circuit = Circuit(5, gates(NEEDS_A_SPLIT))
    assert walked(circuit, 200_000).circuit.toffolis == 0


def test_the_kernels_mean_the_same_in_the_interpreter():
    moves = Product.from_circuit(Circuit(5, gates(NEEDS_A_SPLIT))).moves
    outcomes = []
    for search in (find_gain, find_gain.interpreted):
        table, path = table_of(moves, 30), np.zeros((LONGEST, PATH_ROW), np.int64)
        found = search(table, len(moves), 10_000, 12_000, path, np.zeros(WIDEST, np.int64), np.ones(1, np.uint64))
        outcomes.append((found, table.tolist(), path.tolist()))
    assert outcomes[0] == outcomes[1]
    assert np.any(outcomes[0][2])


@pytest.mark.parametrize("seed", range(20))
def test_a_window_on_virtual_qubits_can_be_solved_and_lifted(seed):
    rng = random.Random(seed)
    narrow = random_circuit(4, 4, seed, mixing=seed % 3)
    frame = random_circuit(8, 0, seed, mixing=60)
    moves = Product.from_circuit(frame.then(narrow.on(rng.sample(range(8), 4), 8))).moves
    qubits = virtual_qubits(moves, 8)
    window = Product([lowered(move, qubits) for move in moves], Clifford(len(qubits)))
    assert tuple(lifted(move, qubits) for move in window.moves) == moves
    again = [lifted(move, qubits) for move in as_moves(Product.from_circuit(window.circuit()))]
    assert Product(again, Clifford(8)).matrix() == Product(moves, Clifford(8)).matrix()


def test_a_window_looks_the_same_in_every_frame():
    ladder = Circuit(40, gates("ccx 0 1 2; ccx 2 3 4; x 1; ccx 0 1 2"))
    seen = set()
    for seed in range(5):
        moves = Product.from_circuit(random_circuit(40, 0, seed, mixing=300).then(ladder)).moves
        qubits = virtual_qubits(moves, 5)
        seen.add(tuple(lowered(move, qubits) for move in moves))
        assert virtual_qubits(moves, 4) is None
    assert len(seen) == 1


def test_a_clifford_with_an_even_number_of_h_becomes_moves():
    clifford = Clifford(3, gates("h 0; cx 0 1; x 1; h 2; cx 2 0; k 0 1; x 0"))
    assert Product(as_moves(Product([], clifford)), Clifford(3)).matrix() == clifford.matrix()


def test_the_matrix_strategies_save_what_the_walk_leaves(monkeypatch):
    block = random_circuit(4, 8, 3)
    there_and_back = block.then(thsynth.synthesize(block.inverse().matrix(), strategy="descent").circuit)
    monkeypatch.setattr(Trajectory, "advance", lambda walk, until: setattr(walk, "tries", until))
    found, _ = derivations(there_and_back.on([3, 11, 20, 29]), effort=0.3)
    assert found[-1].circuit.toffolis == 0


def test_a_strategy_for_matrices_is_asked_about_windows():
    asked = []

    def listen(problem, context):
        asked.append((problem.matrix.qubits, problem.ancillas, problem.effort))
        yield from ()

    with installed(strategies=[strategy("listener", listen)]):
        derivations(Circuit(5, gates(NEEDS_A_SPLIT)[:4]).on([0, 9, 18, 27, 36]))
    assert set(asked) == {(5, 0, 0.01)}


def test_a_chain_wider_than_a_stretch_loses_every_spare_toffoli_for_few_other_gates():
    chain = majorities(150)
    _, result = derivations(chain)
    assert result.toffolis == 150
    assert len(result.circuit) <= 3 * len(chain)


def test_the_result_does_not_depend_on_the_cores():
    circuit = random_circuit(12, 60, 5, mixing=0)
    one, two = (derivations(circuit, 0.1, jobs=jobs)[0] for jobs in (1, 2))
    assert one == two != []


def test_a_circuit_with_nothing_to_save_is_left_alone():
    chain = Circuit(21, [Gate.flip(wire, wire + 1, wire + 2) for wire in range(0, 20, 2)])
    found, result = derivations(chain)
    assert (found, result.circuit) == ([], chain)


def test_ancillas_k_and_measurement_are_kept():
    majority = "ccx 0 1 3; ccx 1 2 3; cx 0 2; k 5 6; ccx 0 2 3"
    erased = "ccx 3 5 12; ccx 12 6 7; h 12; measure 12; if_cz 12 3 5; if_x 12 12"
    circuit = Circuit(12, gates(f"{majority}; {erased}; {majority}"), ancillas=1)
    found, _ = derivations(circuit, measure=True)
    assert (found[-1].circuit.toffolis, found[-1].circuit.measurements) == (4, 1)


@pytest.mark.parametrize("effort", [-1, float("inf")])
def test_an_effort_that_makes_no_sense_is_refused(effort):
    with pytest.raises(InputError, match=r"windows\.effort"):
        thsynth.synthesize(Circuit(1), options={"windows.effort": effort})
