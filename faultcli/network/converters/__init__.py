"""Full-converter units: currents that are injected into the sequence networks beside the fault's own."""
