"""What can be computed from the values alone: lowering, verification, patterns and the lower bound."""
