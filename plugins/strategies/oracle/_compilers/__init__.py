"""From a network, or from polynomials, to a circuit within a number of ancillas."""
