"""What trips, when, and in which order."""
