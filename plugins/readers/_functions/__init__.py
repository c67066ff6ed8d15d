"""Boolean functions: formulas, Espresso's .pla, DIMACS CNF, and netlists."""
