"""What users ask for: read, synthesise, factor, verify, inspect, compare and emit."""
