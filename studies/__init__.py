"""Case files, the command, and all that joins `microstructures`, `fem` and `mt`.

>>> import studies
>>> fibres = {"conductivity": 50, "count": 1, "volume_fraction": 0.7}
>>> keys = {"matrix": {"conductivity": 1}, "inclusions": [fibres], "packing": {"method": "square"}}
>>> print(f"{studies.solve(studies.make_case(keys)).conductivity[0, 0]:.2f}")
6.34

Each subpackage imports only those above it in this list.

    output/       writing files, tables of text, reports and progress
    readers/      reading the user's images and tables, in each program's layout
    case/         case files: their keys, and the cell and materials that they describe
    mean_field/   from a case or a cell to the schemes of `mt`
    plots/        from results to figures
    export/       meshes and fields in the file formats of other programs
    analyses/     solve, estimate, fit, check a shape, verify
    sweep/        studies of many cells or estimates: parallel, resumable, with statistics
    paper/        the paper's figures, with their tables and a report
    cli/          the command `kapitza`
    examples/     the files that `kapitza example` prints
"""

import lazy_loader

# The names in `__init__.pyi` are imported on first use, as Scientific Python's SPEC 1 describes. So
# the command handles Ctrl-C from its first moment.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
