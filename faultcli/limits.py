"""Sizes past which input is refused. They are far above real use; docs/limits.md lists them."""

FILE_BYTES = 256 * 2**20
UNPACKED_WORKBOOK_BYTES = 2**30
NESTING = 32
ALIAS_VALUES = 20_000_000  # values that the YAML aliases of one file may stand for
ROWS = 2_000_000  # in one section
COLUMNS = 1_000  # in one table
VALUE_CHARACTERS = 200
LARGEST_NUMBER = 1e15
COUPLED_LINES = 1_000  # in one group, whose impedance matrix is inverted densely
SCENARIO_FAULTS = 200  # applied at once, which is one dense system
CONDUCTORS = 24  # of one line
FLOATING_CONDUCTORS = 4_000  # runs of conductor in one ungrounded system, whose free voltages are found densely
SLIDE_POINTS = 10_001
MATRIX_BUSES = 2_000  # of a Zbus, which is dense
TEXT_MATRIX_BUSES = 40  # of a matrix laid out as a grid
SCRIPT_TOKENS = 5_000_000  # words and signs of an imported MATLAB script; a matrix of plain numbers is one
SCRIPT_NUMBERS = 100_000_000  # that its statements may compute
SCRIPT_FILES = 10_000  # redirects of an OpenDSS script
ENGINE_SECONDS = 600  # that dss-python may take to read one
NODE_NUMBER = 999  # of a neutral wire
SCRIPT_VARIABLES = 1_000
CONVERTERS_TIMES_BUSES = 50_000_000  # Zbus is kept between each unit and every bus
CURVE_POINTS = 1_000
