"""For Data: reading a table, what its columns may mean, and the fits."""

from solvers.data import meanings, names, strays, units
from solvers.data.arrivals import TOO_FEW, ObservedSpeed
from solvers.data.calibrate import front_speed
from solvers.data.cells import MAX_BYTES, MAX_ROWS, is_missing
from solvers.data.column import Column, Values
from solvers.data.contents import TESTS, Table, listing, row_numbers
from solvers.data.dates import ANY_YEAR
from solvers.data.delay import DelayFits
from solvers.data.derived import are_clocks
from solvers.data.dispersal import DispersalFits
from solvers.data.fits import DRAWS, Fit, Fits, Kernel, scaled_kernel
from solvers.data.header import as_written
from solvers.data.interval import propagated, speeds_by_kernel
from solvers.data.losses import FEWEST_LOST, ByChoice, heavy_loss
from solvers.data.measured import BIASED_LOW, kaplan_meier_weights, measured
from solvers.data.misfit import NONE_FITS
from solvers.data.origin import near_repeats
from solvers.data.periods import BELOW, law, median_delay
from solvers.data.rows import FEWEST
from solvers.data.table import NO_VALUES, parse_table
from solvers.data.truncation import TOO_SHORT, UNSETTLED
from solvers.data.units import DAYS, METRES, recognised

__all__ = [
    "ANY_YEAR",
    "BELOW",
    "BIASED_LOW",
    "DAYS",
    "DRAWS",
    "FEWEST",
    "FEWEST_LOST",
    "MAX_BYTES",
    "MAX_ROWS",
    "METRES",
    "NONE_FITS",
    "NO_VALUES",
    "TESTS",
    "TOO_FEW",
    "TOO_SHORT",
    "UNSETTLED",
    "ByChoice",
    "Column",
    "DelayFits",
    "DispersalFits",
    "Fit",
    "Fits",
    "Kernel",
    "ObservedSpeed",
    "Table",
    "Values",
    "are_clocks",
    "as_written",
    "front_speed",
    "heavy_loss",
    "is_missing",
    "kaplan_meier_weights",
    "law",
    "listing",
    "meanings",
    "measured",
    "median_delay",
    "names",
    "near_repeats",
    "parse_table",
    "propagated",
    "recognised",
    "row_numbers",
    "scaled_kernel",
    "speeds_by_kernel",
    "strays",
    "units",
]
