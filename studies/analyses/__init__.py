"""What can be done with one case or one shape. Each gives a result that prints as a table.

solving, result           the conductivity with its bounds, beside Mori-Tanaka
bounds_table              that result as a table, with the digits that its bounds justify
named_rows                the rows of that table, as attributes
stacks                    the same for each slice of a stack, with their mean and spread
remarks                   the notes below that table
estimating                the conductivity by mean-field schemes
fitting/                  keys of a case from measurements
shape_check               a shape put through packing, meshing and solving
verification/             problems with known answers
"""
