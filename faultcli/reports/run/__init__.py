"""The tables and the text of `run`."""
