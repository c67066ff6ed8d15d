"""A result's certificate."""

import json
import sys
from contextlib import suppress

import attrs

from thsynth._certificates import Proof
from thsynth._certificates.steps import Chain, network_data, plain, rule_for, text_of
from thsynth._checker import circuits, verdict
from thsynth._checker.bounds import bound_of
from thsynth._checker.circuits import Data, RejectedError
from thsynth._checker.files import circuit_in
from thsynth._checker.inputs import input_in
from thsynth._proof import steps
from thsynth._values.circuit import Circuit
from thsynth._values.errors import NoResultError
from thsynth._values.function import Function
from thsynth._values.permutation import Permutation
from thsynth._values.spec import Spec


def certificate_text(proof: Proof, output_text: str, has_exact_sign: bool) -> str:
    """Raises NoResultError if the checker would not accept it."""
    depth = sys.getrecursionlimit()  # The checker raises it for a deep diagram.
    try:
        data = _certificate(proof, output_text, has_exact_sign)
    except RejectedError as error:
        raise NoResultError(f"the result is verified, but it has no certificate: {error}") from None
    finally:
        sys.setrecursionlimit(depth)
    lines = [f"{json.dumps(key)}: {_compact(value)}" for key, value in data.items() if key != "steps"]
    return "{\n" + ",\n".join([*lines, '"steps": [\n' + ",\n".join(map(_compact, data["steps"]))]) + "\n]\n}\n"


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _certificate(proof: Proof, output_text: str, has_exact_sign: bool) -> Data:
    data: Data = {"format": verdict.FORMAT, "version": verdict.VERSION, "input": _input_data(proof.given)}
    given, first = input_in(data["input"])
    output, terms = circuit_in(output_text, given.qubits), first
    data |= {"qubit_order": "big", "operator": None, "exact_sign": False, "bound": None}
    if proof.is_little_endian:
        data["qubit_order"], output = "little", verdict.in_other_order(output, given)
    if isinstance(given, circuits.Circuit) and given.makes_claims:
        data["operator"] = "assumed"
        with suppress(RejectedError):
            if not proof.is_assumed:
                data["operator"] = rule_for(given, given, first, steps.Classical())
        if data["operator"] == "assumed":
            first, terms = verdict.assuming(given, first)
    chain = Chain(given, first, terms)
    chain.follow(proof.steps, output, is_respelt=has_exact_sign)
    data["steps"] = chain.steps
    with suppress(RejectedError):
        if has_exact_sign:
            verdict.check_sign(given, output, terms)
            data["exact_sign"] = True
    with suppress(RejectedError):
        if proof.witness and data["operator"] != "assumed":
            witness = json.loads(json.dumps(attrs.asdict(proof.witness)))
            if proof.witness.toffolis <= bound_of(given, terms, witness):
                data["bound"] = witness
    return data


def _input_data(spec: Spec) -> Data:
    data: Data
    if isinstance(spec, Circuit):
        promises = spec.signature
        zeros, ones = ([wire for wire, each in promises.constants if each == value] for value in (0, 1))
        data = {"kind": "circuit", "zeros": zeros, "ones": ones, "garbage": list(promises.garbage)}
        data |= {"bits": list(promises.bits), "gates": text_of(plain(spec))}
    elif isinstance(spec, Permutation):
        data = {"kind": "table", "use": "permutation", "inputs": spec.qubits, "values": list(spec.images)}
    elif not isinstance(spec, Function):
        data = {"kind": "matrix", "sqrt2_exponent": spec.sqrt2_exponent, "entries": spec.numerators().tolist()}
    elif spec.network:
        data = {"kind": "network", "use": spec.use, **network_data(spec.network)}
    else:
        data = {"kind": "table", "use": spec.use, "inputs": spec.inputs, "values": list(spec.values or ())}
    return {"kind": data["kind"], "qubits": spec.qubits} | data
