"""`python -m benchmarks NAME [ARGUMENTS]` measures a figure of the manual. No name lists them."""

from __future__ import annotations

import ast
import subprocess
import sys
from pathlib import Path

# These only serve the others.
_SERVING = ("common", "makespan_runs", "plan_files")


def scripts() -> dict[str, Path]:
    files = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    return {each.stem: each for each in files if each.stem not in _SERVING}


def main(arguments: list[str]) -> int:
    known = scripts()
    if arguments and arguments[0] in known:
        # As a program of its own, so that the processes it spawns can import it.
        return subprocess.call([sys.executable, known[arguments[0]], *arguments[1:]])
    print(__doc__, end="\n\n")
    for name, file in known.items():
        summary = ast.get_docstring(ast.parse(file.read_text("utf-8"))) or ""
        print(f"{name:<{max(map(len, known))}}  {summary.partition(chr(10))[0]}")
    if arguments and arguments[0] not in ("-h", "--help"):
        print(f"\nerror: there is no benchmark '{arguments[0]}'", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
