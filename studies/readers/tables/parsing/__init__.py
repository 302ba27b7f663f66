"""From text to a table, whatever it holds.

rows, header, data_rows   the separator and header, and which rows are not titles or summaries
columns                   headings to names and units
reading, table            the steps above in order, and the table that they give
"""

from studies.readers.tables.parsing.columns import Column
from studies.readers.tables.parsing.data_rows import listed_lines
from studies.readers.tables.parsing.reading import read_table
from studies.readers.tables.parsing.rows import TableRow, counts_up, top_rows
from studies.readers.tables.parsing.table import Table

__all__ = ["Column", "Table", "TableRow", "counts_up", "listed_lines", "read_table", "top_rows"]
