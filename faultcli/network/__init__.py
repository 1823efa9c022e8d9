"""The faults of a network. Studies ask a `FaultSolver`, and need not know which one they have."""
