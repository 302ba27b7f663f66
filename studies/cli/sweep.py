"""kapitza sweep"""

from pathlib import Path
from typing import Annotated

import typer

from studies.cli.failures import UNFINISHED
from studies.cli.options import ShapeFiles, folder_option, user_shapes


def sweep(
    study_file: Annotated[
        Path, typer.Argument(metavar="STUDY", help="A case file with a table [sweep].")
    ],
    folder: Annotated[Path | None, folder_option("tables, plots and report")] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The number of processes. The default is one per core, if memory allows.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run under this Dask scheduler.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only check the study and count its cells.")
    ] = False,
    shapes: ShapeFiles = None,
) -> None:
    """Run a parameter study. If it was interrupted, run it again to finish it."""
    from microstructures import InputError
    from studies.sweep import load_study, run_study
    from studies.sweep.folder.page import verdict
    from studies.sweep.folder.store import Folder
    from studies.sweep.run import rows_missing

    if folder is None and not dry_run:
        raise InputError("The results need a folder. Give -o DIR.")
    study = load_study(study_file, user_shapes(shapes))
    if dry_run:
        if folder and folder.exists():
            study = Folder(folder, study).study  # with the folder's packing method
        print(study)
        if folder and folder.exists() and study.groups:
            print(f"Rows still missing in {folder}: {rows_missing(study, folder):,}")
        return

    results = run_study(study, folder, workers=workers, scheduler=scheduler)
    print(*verdict(results), f"The tables, plots and report.html are in {folder}.", sep="\n")
    if any(point.failed for point in results.summary):
        raise typer.Exit(UNFINISHED)
