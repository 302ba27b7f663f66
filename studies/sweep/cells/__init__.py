"""A sweep that solves cells.

grouping         checking every point, and finding those that share their cells
plan, jobs       what is still missing, and that work in a form that a worker can be sent
statistics       from the rows of a point to its summary
report, plots    its part of the report
"""
