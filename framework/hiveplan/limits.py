"""The largest input that is accepted. Within these limits no kernel's 64-bit integers overflow."""

FILE_BYTES = 32 * 2**20
ACTIVITIES = 20_000
MODES = 32
RESOURCES = 1_000
SKILLS = 1_000
# People in all activities' teams together.
ASSIGNMENTS = 1_000_000
PROJECTS = 1_000
ARCS = 500_000
NUMBER = 10**9
HORIZON = 10**12
# Buffers and unscheduling can push starts past the horizon.
LATEST_START = 100 * HORIZON
# Kernels pad their tables to the largest number of modes, so the product has a limit of its own.
TABLE_CELLS = 20_000_000
NESTING = 32
DATA_NESTING = 8
YAML_VALUES = 2_000_000
XLSX_BYTES = 64 * 2**20
SHEET_ROWS = 200_000
SHEET_COLUMNS = 16_384
SHEET_CELLS = 2_000_000
XML_ELEMENTS = 2_000_000
ZIP_BYTES = 256 * 2**20
ZIP_FILES = 50_000
PUBLISHED_FIGURES = 10_000
HOLIDAYS = 10_000
CALENDAR_DAYS = 500_000
CALENDARS = 2_000
ROTA_DAYS = 4_000
SCENARIOS = 1_000_000
SCENARIO_CELLS = 20_000_000
