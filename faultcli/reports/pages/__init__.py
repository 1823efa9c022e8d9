"""HTML pages, as sections of text, tables and figures."""
