"""Placing particles in a periodic cell.

`methods` is the way in, `family` says what is to be placed, and `default` picks a method. The
random ones, `adsorption` and `relaxation`, see each particle as a rigid cluster of discs (`cover`,
`bodies`); relaxation lowers their `overlap` with `minimise`. `lattices` has the regular arrays.
"""
