"""Estimates and bounds of the effective conductivity, one to a file.

    mori_tanaka, printed    Mori-Tanaka, and the same as the paper prints it
    dilute                  the first order in the volume fraction
    hasselman_johnson       Maxwell's formula for equal spheres with an imperfect interface
    lewis_nielsen           a semi-empirical formula with the particles' maximum packing
    self_consistent         every phase lies in the effective medium
    differential            the inclusions are added a few at a time
    isotropic_composite     these two with numbers in place of tensors, where that is possible
    wiener                  bounds for every microstructure
    hashin_shtrikman        bounds for isotropic composites
    constituents            the materials of a composite, as these two bounds need them
    torquato_rintoul        a three-point lower bound for equal hard spheres

To add a scheme, write a file here with a function `(matrix, families)` that returns tensors;
`dilute` is the shortest example. Export it from `mt/__init__.py`, and add a row to docs/theory.md.
To show it in `kapitza estimate`, follow the map of `studies.mean_field`.
"""

from mt.schemes.lewis_nielsen import RANDOM_CLOSE_PACKING

__all__ = ["RANDOM_CLOSE_PACKING"]
