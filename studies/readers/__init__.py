"""Reading the user's files.

units, numbers   units in any usual spelling, and numbers as each country writes them
naming           what the user says of a table's columns, and how a reader asks for that
sheet, workbook  a sheet of an .xlsx file as text, and which sheet that is
text             bytes to text, in any usual encoding
images/          micrographs, and the phase of each pixel
tables/          particles, outlines, size distributions and measurements
"""
