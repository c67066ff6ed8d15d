"""From Python on integers to a network: record the program, compile it to bits, and check it against itself."""
