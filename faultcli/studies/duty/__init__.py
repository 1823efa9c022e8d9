"""Equipment duty. A method is a network to solve, and multipliers for its currents."""
