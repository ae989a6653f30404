"""From a researcher's tables to kernels, an observed speed, and an interval for c*.

Reading starts in `table.py`. It gets rows of text from `delimited.py` or `workbook.py`, finds their
names with `header.py`, and reads each column with `number_columns.py` or `date_columns.py`. The
result is the `Table` of `contents.py`.

`names.py`, `meanings.py` and `strays.py` tell the page what the columns may mean, and which rows
may not be data.

Fitting starts in `delay.py`, `dispersal.py` and `arrivals.py`. The first two share `likelihood.py`
and `uncertainty.py`. Then `calibrate.py` and `interval.py` bring the results to a scenario.
"""
