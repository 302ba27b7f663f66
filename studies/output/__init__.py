"""Writing results. Nothing here knows a case or a solver.

files         files that are written whole or not at all; CSV and JSON
text_table    a table for the console, a notebook or a report
labels        short texts for values
progress      how far a long run has come
report        one page of HTML with pictures and tables, from `templates/`
"""
