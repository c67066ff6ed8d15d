"""A whole certificate, and the command."""

import argparse
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from thsynth._checker.bounds import bound_of
from thsynth._checker.circuits import ROLES, Circuit, Data, RejectedError, gates_in, natural, need
from thsynth._checker.comparing import Comparison, ends_in
from thsynth._checker.files import circuit_in
from thsynth._checker.inputs import Input, Matrix, Terms, input_in
from thsynth._checker.networks import Graph
from thsynth._checker.paths import ONE, Cell, Paths, constant
from thsynth._checker.steps import check_rule, holds, patched

FORMAT, VERSION = "thsynth certificate", 1
PLAIN_STEPS: list[Data] = [{"rule": "spelling"}, {"rule": "graph"}, {"rule": "tables", "undo": True}]


@contextmanager
def part(name: str) -> Iterator[None]:
    """Whatever goes wrong in it is a rejection."""
    try:
        yield
    except RejectedError as error:
        raise RejectedError(f"{name}: {error}") from None
    except Exception as error:
        raise RejectedError(f"{name} cannot be read ({type(error).__name__}: {error!s:.100})") from None


def assuming(given: Circuit, terms: Terms) -> tuple[Terms, Terms]:
    """The terms for an input that is only assumed to be an operator, and for the circuits after it."""
    origin, is_corrected = terms.at_origin(given.qubits), False
    with suppress(RejectedError):
        graph = Graph(len(given.bits))
        cells: list[Cell] = [*terms.origin, *(("bit", bit) for bit in given.bits)]
        starts = map(constant, [1] * len(terms.origin) + graph.inputs)
        signs = Paths(graph, dict(zip(cells, starts, strict=True)), given.gates).signs
        graph.confirm()
        is_corrected = signs.keys() <= {ONE}
    is_valid = is_corrected and holds(given, given, origin, {"rule": "graph"})
    return terms._replace(origin_is_valid=is_corrected), terms._replace(origin_is_valid=is_valid)


def in_other_order(circuit: Circuit, given: Input) -> Circuit:
    """With the inputs of a function, and the other data wires, each reversed."""
    split, gates = getattr(given, "inputs", given.qubits), []
    order = [*reversed(range(split)), *reversed(range(split, given.qubits)), *range(given.qubits, circuit.width)]
    for name, operands in circuit.gates:
        gates.append(
            (name, tuple(w if role == "b" else order[w] for w, role in zip(operands, ROLES[name], strict=True)))
        )
    return Circuit(circuit.qubits, gates, circuit.bits)


def check_sign(given: Input, output: Circuit, terms: Terms) -> None:
    """The two differ by a sign for each set of outcomes and classical inputs, so the origin shows whether it is +1."""
    comparison = Comparison(output, output, terms.at_origin(output.qubits), {"rule": "graph"})
    paths = Paths(comparison.ring, comparison.starts, output.gates)
    starts = {cell: start.get(ONE, 0) for cell, start in comparison.starts.items()}
    is_negative = isinstance(given, Matrix) and sum(row[0] for row in given.entries) < 0
    sign = int(is_negative) if isinstance(given, Matrix) else ends_in(comparison.ring, given, starts)[1]
    need(terms.origin_is_valid and not paths.has_summed and not paths.turned, "the output is not classical")
    need(paths.signs == constant(sign), "it is not exact for every outcome")
    comparison.check()


def before(step: Data, given: Input) -> Input:
    """The input's claims do nothing, and only the rule `graph` has a use for them."""
    if isinstance(given, Circuit) and "zero" in given.counts and step.get("rule") != "graph":
        return Circuit(given.qubits, [gate for gate in given.gates if gate[0] != "zero"], given.bits)
    return given


def check_steps(given: Input, output: Circuit, first: Terms, terms: Terms, steps: list[Data]) -> bool:
    """Return whether the sign is kept. The last step leads to the output."""
    need(steps and not {"gates", "patches"} & steps[-1].keys(), "the last step must lead to the output")
    current, ends_measure, some_measure = given, output.measures or getattr(given, "measures", False), False
    for number, step in enumerate(steps, 1):
        with part(f"step {number}"):
            if "patches" in step:
                result, measures = patched(before(step, current), step["patches"])
            else:
                result = Circuit(given.qubits, gates_in(step["gates"]), output.bits) if number < len(steps) else output
                check_rule(before(step, current), result, first if number == 1 else terms, step)
                measures = result.measures
        current, some_measure = result, some_measure or measures
    need(ends_measure or not some_measure, "a measurement on the way loses the sign")
    return not ends_measure


def check(certificate: Data, output_text: str, input_text: str | None = None) -> list[str]:
    """Return what was proved and assumed, or raise RejectedError."""
    with part("the certificate"):
        need((certificate["format"], certificate["version"]) == (FORMAT, VERSION), f"it is none of version {VERSION}")
        given, first = input_in(certificate["input"])
        operator, witness = certificate["operator"], certificate["bound"]
        is_little, is_assumed = {"big": False, "little": True}[certificate["qubit_order"]], operator == "assumed"
        need(type(certificate["exact_sign"]) is bool and type(certificate["version"]) is int, "a type is wrong")
        need((operator is not None) == getattr(given, "makes_claims", False), "its `operator` does not fit its input")
        source, terms, is_partial = given, first, None in certificate["input"].get("values", ())
    with part("the output"):
        output = circuit_in(output_text, given.qubits)
        output = in_other_order(output, given) if is_little else output
    with part("the input"):
        if isinstance(given, Circuit) and is_assumed:
            first, terms = assuming(given, first)
        elif isinstance(given, Circuit) and given.makes_claims:
            check_rule(given, given, first, operator)
        if input_text is not None:  # It may be spelt otherwise. What is assumed must be assumed of the file.
            source = circuit_in(input_text, given.qubits, is_input=True)
            if not isinstance(given, Circuit) or given.measures != source.measures or is_little:
                raise RejectedError("it is not that file")
            sides = (source, given) if is_assumed else (given, source)
            need(any(holds(*sides, first, step) for step in PLAIN_STEPS), "it is not seen to be that file")
    with part("the proof"):
        is_exact = check_steps(given, output, first, terms, certificate["steps"])
        if certificate["exact_sign"] and not is_exact:
            check_sign(source, output, terms)
    toffolis, is_exact = output.counts["ccx"], is_exact or certificate["exact_sign"]
    lines = [f"input: a {certificate['input']['kind']} on {given.qubits} wires" + ", the file" * (source is not given)]
    lines += [f"output: Toffoli count {toffolis}, measurement count {output.counts['measure']}"]
    sign = "with the exact sign" if is_exact else "up to a sign that the data does not affect"
    lines += [f"proved: the output does what the input does, {sign}, and returns its ancillas to 0"]
    lines += ["proved: that holds for all outcomes, and each has the chance 1/2"] * output.measures
    if witness is not None:
        with part("the lower bound"):
            bound = natural(witness["toffolis"])
            need(not is_assumed and bound <= bound_of(given, terms, witness), "its witness shows less")
        lines += [f"proved: any circuit has a Toffoli count of {bound} or more" + ": minimal" * (toffolis == bound)]
    starts = {value: [wire for wire, each in terms.constants.items() if each == value] for value in (0, 1)}
    assumed = [f"the wires {wires} start at {value}" for value, wires in starts.items() if wires]
    assumed += [f"the wires {sorted(terms.garbage)} may end with any value"] * bool(terms.garbage)
    assumed += ["the inputs that are null in the table never occur"] * is_partial
    assumed += ["the output has the lowest bit of each index, argument and value first"] * is_little
    assumed += ["only states occur on which the input clears its ancillas and corrects its erasures"] * is_assumed
    return lines + [f"assumed: {each}" for each in assumed or ["nothing"]]


def main() -> int:
    parser = argparse.ArgumentParser(description="Check that a certificate proves a circuit. Status 0 if so, else 1.")
    parser.add_argument("certificate", type=Path)
    parser.add_argument("output", type=Path, help="the circuit, in OpenQASM 2 or kickmix")
    parser.add_argument("--input", type=Path, help="require this flat OpenQASM 2, .qc or .kmx file to be the input")
    arguments = parser.parse_args()
    try:
        with part("a file"):
            certificate = json.loads(arguments.certificate.read_bytes())
            texts = [path.read_bytes().decode("utf-8-sig") for path in (arguments.output, arguments.input) if path]
        print("accepted", *check(certificate, *texts), sep="\n")
    except RejectedError as error:
        print("rejected:", ascii(str(error))[1:-1])
        return 1
    return 0
