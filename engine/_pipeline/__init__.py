"""The jobs: read, synthesise, factor, rewrite, compare, verify, inspect and emit."""
