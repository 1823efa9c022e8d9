"""The tables, page and labels of `arcflash`."""
