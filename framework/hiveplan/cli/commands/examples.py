from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from hiveplan.files.text import printable
from hiveplan.files.writing import write_new_folder


def command(
    folder: Annotated[Path, typer.Argument(help="A new folder.", readable=False)] = Path(
        "examples"
    ),
) -> None:
    """Copy the plans and plugins that the manual uses into a new folder."""
    package = Path(__file__).parents[2]
    packaged, checked_out = package / "example_files", package.parents[1] / "examples"
    source = packaged if packaged.is_dir() else checked_out
    files = {each.name: each.read_bytes() for each in source.iterdir() if each.is_file()}
    write_new_folder(folder, files)
    print(printable(f"Wrote {len(files)} files. Try: hiveplan solve {folder / 'shed.yaml'}"))
