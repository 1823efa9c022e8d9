"""Each question that a user can ask, answered in numbers."""
