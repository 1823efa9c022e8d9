"""The equations and constants of the standards, on plain arrays. Nothing here knows a network or a table."""
