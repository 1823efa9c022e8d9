"""The tables, plots and page of `protect`."""
