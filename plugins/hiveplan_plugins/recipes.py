"""The recipes that ship with Hiveplan."""

from pathlib import Path

from hiveplan import hookimpl


@hookimpl
def hiveplan_recipes() -> dict[str, Path]:
    package = Path(__file__).parent
    packaged, checked_out = package / "recipe_files", package.parent.parent / "recipes"
    folder = packaged if packaged.is_dir() else checked_out
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}
