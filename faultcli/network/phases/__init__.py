"""The network conductor by conductor, for cases that the sequence networks cannot describe.

Voltages are in per unit of each bus's kV / sqrt 3 and currents of its base current, with clock shifts in the matrix.

    contact    one conductor at one bus
    pole       where one terminal meets one contact
    node       the contacts that closed switches join. Ybus has a row for each
"""
