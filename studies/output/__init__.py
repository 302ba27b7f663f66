"""Writing results. Nothing here knows a case or a solver.

files         files that are written whole or not at all, and never over an input; CSV and JSON
warnings      the warnings that are logged, kept for JSON, rows and reports
inputs        the files that a command has read
text_table    a table for the console, a notebook or a report
labels        short texts for values
progress      how far a long run has come
report        one page of HTML with pictures and tables, from `templates/`
"""
