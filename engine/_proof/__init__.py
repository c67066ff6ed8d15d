"""The trusted part: contracts, the steps of a proof, and the checker that replays them.

It imports only the values, and nothing that builds a circuit uses its code. So it has its own Paulis and its own
polynomials. It never searches: what it cannot see in about linear time, a step has to tell it.
"""
