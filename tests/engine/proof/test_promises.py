"""Promises, measurement and classical control together: each verdict, bound and certificate against a simulator.

Set THSYNTH_EXHAUSTIVE=1 for twenty times the seeds.
"""

import itertools
import json
import os
import random
from collections import Counter
from contextlib import suppress

import attrs
import numpy as np
import pytest

from branches import branch, random_gates
from support import gates, installed, strategy
from thsynth import (
    Circuit,
    Gate,
    InputError,
    Permutation,
    Rewrite,
    Signature,
    ThsynthError,
    UndecidedError,
    VerificationError,
    emit,
    synthesize,
    verify,
)
from thsynth._certificates.steps import plain, text_of
from thsynth._certificates.writing import _input_data
from thsynth._checker.circuits import RejectedError
from thsynth._checker.verdict import check
from thsynth._jobs.signs import is_classical
from thsynth.algebra import Derivation, Patch

SEEDS = 20 if os.environ.get("THSYNTH_EXHAUSTIVE") else 1
USED, WIDE = 4, 40  # The wires between the two stay idle, so that no matrix stands in for the rules.


def narrowed(circuit):
    """With one more data wire, which shows how the classical input ends."""
    ancillas = sorted(wire for wire in circuit._used_wires() if wire >= circuit.qubits)
    places = {wire: wire for wire in range(USED)} | {wire: USED + 1 + at for at, wire in enumerate(ancillas)}
    moved = [
        Gate(
            gate.name, [w if role == "bit" else places[w] for w, role in zip(gate.wires, gate.kind.roles, strict=True)]
        )
        for gate in circuit
    ]
    return Circuit(USED + 1, moved + gates(f"when 0; x {USED}; done 0") * len(circuit.signature.bits), 3)


def branches(circuit, ones):
    small = narrowed(circuit)
    sets = itertools.product((0, 1), repeat=circuit.measurements)
    return np.array([branch(small, outcomes, ones)[:, : 2**USED] for outcomes in sets])


def merged(columns, garbage):
    """Each amplitude moves to the row whose garbage is 0."""
    rows, total = np.arange(columns.shape[-2]), np.zeros_like(columns)
    np.add.at(total, (slice(None), rows & ~sum(1 << wire for wire in garbage)), columns)
    return total


def is_right(given, result, assume_valid=False):
    """Under the assumption, on the clean inputs whose sign no outcome changes, and on those signed as the origin is."""
    promises, signs = given.signature, (1, -1) if given.measurements or result.measurements else (1,)
    allowed = np.array([all(x >> wire & 1 == value for wire, value in promises.constants) for x in range(2**USED)])
    for ones in [(), (0,)][: 1 + len(promises.bits)]:
        wanted, got = (merged(branches(each, ones), promises.garbage) for each in (given, result))
        is_clean, cases = np.isclose((wanted[:, : 2 << USED] ** 2).sum(axis=1), 1).all(axis=0), [allowed]
        if assume_valid:
            overlaps = (wanted * wanted[0]).sum(axis=1).T.round(6)
            valid = allowed & is_clean & (abs(overlaps) == 1).all(axis=1)
            cases = [valid & (overlaps == each).all(axis=1) for each in (1, overlaps[allowed][0])]
        for occurs, found in itertools.product(cases, (*wanted, *got)):
            is_same = any(np.allclose(found[:, occurs], sign * wanted[0][:, occurs]) for sign in signs)
            if not is_same or not is_clean[occurs].all():
                return False
    return True


def erased(rng, spare, controls, has_bits):
    """An erasure, with the correction for the AND of these wires."""
    start, sign = f"h {spare}; measure {spare}", " ".join(map(str, controls))
    if not controls:
        return f"{start}; if_x {spare} {spare}"
    if has_bits and rng.random() < 0.5:
        turn = f"h {controls[-1]}"
        flip = f"{turn}; {'c' * (len(controls) - 1)}x {sign}; {turn}"
        return f"{start}; store {spare} 1; if_x {spare} {spare}; when 1; {flip}; done 1"
    return f"{start}; if_{'c' * (len(controls) - 1)}z {spare} {sign}; if_x {spare} {spare}"


def changed(rng, circuit, has_bits):
    """A change that is right on all inputs, on those with some wire at 0 or at 1, or on none."""
    new, spare = list(circuit), circuit.qubits + rng.randrange(2)
    wire, place = rng.choice([0] * 6 + [1, 2, 3]), rng.choice([0, 0, 0, len(new), rng.randint(0, len(new))])
    flips = [at for at, gate in enumerate(new) if gate.name == "ccx" and max(gate.wires) < USED]
    other = rng.choice([each for each in range(USED) if each != wire])
    negation, text = f"x {wire}; " * rng.randrange(2), ""
    match rng.randrange(3 * (circuit.measurements > 2), 11):
        case 0 if flips:
            a, b, target = new.pop(place := rng.choice(flips)).wires
            text = f"ccx {a} {b} {spare}; cx {spare} {target}; {erased(rng, spare, (a, b), has_bits)}"
        case 1 | 2:
            controls = rng.choice([(), (), (wire,), (other,)])
            text = f"{negation}cx {wire} {spare}; {negation}{erased(rng, spare, controls, has_bits)}"
        case 3:
            text = f"cx {wire} {spare}" + f"; x {spare}" * rng.randrange(2)
        case 4 | 5:
            text = f"{negation}cx {wire} {other}; {negation}x 0; x 0"
        case 6 if flips:
            a, b, target = new.pop(place := rng.choice(flips)).wires
            text = rng.choice([f"cx {b} {target}", f"cx {a} {target}", "x 0; x 0"])
        case 7:
            text = rng.choice([f"h {wire}; x {wire}; h {wire}", "x 0; h 0; " * 4 + "x 0; x 0", f"x {wire}"])
        case 8 if has_bits:
            text = rng.choice([f"zero {spare}", f"{negation}zero {wire}; {negation}zero {spare}", "bit_x 0"])
        case 9:
            new = [gate for gate in new if max(gate.wires) < USED and gate.kind.unitary]
    new[place:place] = gates(text) if text else []
    inputs = Signature(bits=circuit.signature.bits)
    return Circuit(circuit.qubits, new, 2, signature=inputs)


def random_case(rng):
    """A circuit with promises, whether its claims are assumed, and whether it may have classical control."""
    has_bits, is_classical, qubits = rng.random() < 0.3, rng.random() < 0.8, rng.choice([USED, WIDE, WIDE])
    names = ("x", "cx", "ccx", "ccx") if is_classical else ("h", "cx", "ccx", "ccx")
    body, bits = random_gates(rng, USED, rng.randint(1, 4), names), [0] * (has_bits and rng.random() < 0.5)
    body += [*gates("when 0"), *random_gates(rng, USED, 1), *gates("done 0")] * len(bits)
    circuit = Circuit(qubits, body, 2, signature=Signature(bits=bits))
    for _ in range(rng.choice([0, 0, 1, 2])):
        circuit = changed(rng, circuit, has_bits)
    constants = {wire: rng.randrange(2) for wire in range(2) if rng.random() < 0.4}
    promises = Signature(constants=constants, garbage=[3] * (is_classical and rng.random() < 0.25), bits=bits)
    return attrs.evolve(circuit, signature=promises), rng.random() < 0.3, has_bits


def test_no_two_circuits_get_the_wrong_verdict():
    seen = Counter()
    for seed in range(150 * SEEDS):
        given, assume_valid, has_bits = random_case(rng := random.Random(seed))
        other = changed(rng, changed(rng, given, has_bits) if seed % 2 else given, has_bits)
        for first, second in ((given, other), (attrs.evolve(other, signature=given.signature), given)):
            with suppress(UndecidedError):
                try:
                    verify(first, second, assume_valid=assume_valid)
                except InputError:
                    assert not is_right(first, first), seed
                except VerificationError:
                    assert not is_right(first, second, assume_valid), ("different", seed)
                    seen["different"] += 1
                else:
                    assert is_right(first, second, assume_valid), ("equal", seed)
                    seen["equal"] += 1
    assert min(seen["equal"], seen["different"]) > 50


def delivered(given, offer, rewritten=None, **settings):
    """The result, where one plugin offers a circuit and another then rewrites it. None if there is none."""
    attributes = {"measurement": True, "classical_control": True}
    offering = strategy(
        "offering", lambda problem, _: [offer] * problem.measure, takes=(Circuit, type(given)), **attributes
    )

    def apply(self, subject, context):
        return rewritten if subject is offer and rewritten is not None else subject

    rewrite = type("Faulty", (Rewrite,), {"name": "a-faulty", "takes": Circuit, "apply": apply, **attributes})()
    with installed(rewrites=[rewrite]), suppress(ThsynthError):
        return synthesize(given, strategy=offering, measure=True, ancillas=3, certificate=True, jobs=1, **settings)


def accepts(certificate, text):
    with suppress(RejectedError):
        return check(certificate, text)


def written(circuit):
    """None if no format holds all of it."""
    with suppress(ThsynthError):
        return None if "zero" in circuit.counts() else emit(circuit, "qasm2" if circuit.is_basic else "kmx")


def forged_steps(rng, first, second):
    """Steps of a certificate that lead through the first circuit to the second, by rules that need no hints."""
    rules = [{"rule": rule, "undo": undo} for rule in ("graph", "tables") for undo in (False, True)]
    rules += [{"rule": "evaluation"}, {"rule": "spelling"}, {"rule": "merges", "merges": []}]
    clean = [first.qubits + 1] * rng.randrange(2)
    through, patch = {"gates": text_of(plain(first))}, {"begin": 0, "end": len(first), "clean": clean}
    for one, other in [(rules[0], rules[0]), rng.choices(rules, k=2), (rules[2], rng.choice(rules))]:
        yield [one]
        yield [one | through, other]
        yield [one | through, {"patches": [other | patch | {"gates": text_of(plain(second))}]}, rules[0]]


def test_no_chain_of_plugins_delivers_a_wrong_circuit_or_bound_or_certificate():
    seen = Counter()
    for seed in range(100 * SEEDS):
        given, assume_valid, has_bits = random_case(rng := random.Random(seed))
        candidates = [changed(rng, given, has_bits) for _ in range(6)]
        candidates.sort(key=lambda each: each.measurements <= given.measurements)
        first = next((each for each in candidates if is_right(given, each, assume_valid)), candidates[0])
        second = changed(rng, first, has_bits)
        offer, rewritten = first, second
        if seed % 3 and first.is_basic:
            offer, rewritten = Derivation(first, [Patch(0, len(first), second.gates)]), None
        if result := delivered(given, offer, rewritten, assume_valid=assume_valid):
            assert is_right(given, result.circuit, bool(result.assumes)), seed
            for each in (given, first, second, result.circuit):
                assert each.toffolis >= result.general_lower_bound or not is_right(given, each), seed
            format = "qasm2" if result.circuit.is_basic else "kmx"
            try:
                certificate = json.loads(result.certificate(format))
            except ThsynthError:  # The format holds only classical circuits, and the checker assumes less.
                assert result.assumes or (format == "kmx" and not is_classical(result.circuit)), seed
                continue
            assert accepts(certificate, result.emit(format)), seed
            for each in (first, second, changed(rng, result.circuit, has_bits)):
                if (text := written(each)) and accepts(certificate, text):
                    assert is_right(given, each, certificate["operator"] == "assumed"), seed
            other = attrs.evolve(second, signature=given.signature)
            if accepts(certificate | {"input": _input_data(other), "bound": None}, result.emit(format)):
                assert is_right(other, result.circuit, certificate["operator"] == "assumed"), seed
            if text := written(second):
                for steps in forged_steps(rng, first, second):
                    if accepts(certificate | {"steps": steps, "exact_sign": False, "bound": None}, text):
                        assert is_right(given, second, certificate["operator"] == "assumed"), seed
                        seen["forged"] += 1
        seen[result is not None] += 1
    assert min(seen.values()) > 20


def erasing_wire_0(qubits):
    """With no correction, so it is right only where all inputs have the same value on wire 0."""
    return gates(f"cx 0 {qubits}; h {qubits}; measure {qubits}; if_x {qubits} {qubits}")


@pytest.mark.parametrize("by_patch", [False, True])
@pytest.mark.parametrize(
    "given",
    [Circuit(WIDE, gates("ccx 0 1 2"), signature=Signature(constants={0: 1})), Permutation([None] * 4 + [4, 5, 7, 6])],
    ids=["constant", "table"],
)
def test_a_later_proof_does_not_take_the_input_0_to_occur(given, by_patch):
    """Wire 0 is always 1. On the input 0 the erasure leaves no sign, which must not rule out all the others."""
    erasure = erasing_wire_0(given.qubits)
    right, wrong = (Circuit(given.qubits, erasure + flips, 1) for flips in (gates("ccx 0 1 2"), []))
    offer = Derivation(right, [Patch(0, len(right), wrong.gates)]) if by_patch else right
    result = delivered(given, offer, wrong)
    assert result is None if by_patch else 2 in result.circuit._used_wires()


def test_an_erasure_that_fails_on_the_input_0_does_not_rule_out_the_others():
    erasure = [Gate.flip(0), *erasing_wire_0(WIDE), Gate.flip(0)]
    given, right, wrong = (
        Circuit(WIDE, erasure + gates(last), 1) for last in ("cx 0 1", "x 1; cx 0 1; x 1", "x 2; x 2")
    )
    verify(given, right, assume_valid=True)
    with pytest.raises(UndecidedError):
        verify(given, wrong, assume_valid=True)
    certificate = json.loads(delivered(given, given, assume_valid=True).certificate())
    assert accepts(certificate, emit(given))
    assert not accepts(certificate | {"steps": [{"rule": "tables"}]}, emit(wrong))


def test_an_erasure_that_is_not_corrected_is_refuted_also_with_classical_control():
    given = Circuit(WIDE, erasing_wire_0(WIDE) + gates("when 0; x 1; done 0"), 1, signature=Signature(bits=[0]))
    with pytest.raises(InputError, match=r"no operator .* the sign is wrong for some outcomes"):
        synthesize(given, measure=True, strategy="sweep")


def test_kickmix_takes_its_sign_from_an_input_that_occurs():
    """Only where wire 0 is 0, which the assumption rules out, is the sign -1."""
    given = Circuit(WIDE, gates(f"x 0; cx 0 {WIDE}; h 0; x 0; h 0; x 0; ccx 1 2 3"), 1)
    erasing = gates(f"ccx 1 2 {WIDE}; cx {WIDE} 3; " + erased(None, WIDE, (1, 2), has_bits=False))
    offer = Derivation(Circuit(WIDE, gates("ccx 1 2 3")), [Patch(0, 1, erasing)])
    result = delivered(given, offer, assume_valid=True)
    assert result.circuit.measurements
    assert result.emit("kmx") == emit(result.circuit, "kmx")


@pytest.mark.parametrize("qubits", [3, 11])
def test_a_table_as_b_is_not_called_different_where_a_promise_frees_it(qubits):
    circuit, table = Circuit(qubits, gates("cx 0 1")), Permutation(range(2**qubits))
    with pytest.raises((UndecidedError, InputError)):
        verify(circuit, table, garbage=[1])
