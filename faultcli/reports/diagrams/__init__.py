"""What the diagrams show of a case and its results."""
