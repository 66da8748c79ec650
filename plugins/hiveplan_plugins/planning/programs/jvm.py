"""Starting Java, and finding MPXJ's classes in it."""

from __future__ import annotations

import functools
import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any


def start_java() -> None:
    import jpype
    import mpxj  # noqa: F401  (puts its jars on the class path)

    if not Path(os.environ.get("JAVA_HOME") or os.devnull).is_dir() and (home := java_on_path()):
        os.environ["JAVA_HOME"] = home
    # A short run is over before the optimising compiler pays.
    options = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Djava.awt.headless=true"]
    jpype.startJVM(*options, convertStrings=True)


def java_on_path() -> str | None:
    """Its home, where JPype does not look. The command may be a wrapper, so it is asked."""
    if (command := shutil.which("java")) is None:
        return None
    asked = subprocess.run([command, "-XshowSettings:properties", "-version"], capture_output=True)
    found = re.search(r"java\.home = (.+)", os.fsdecode(asked.stderr))
    return found[1].strip() if found else None


@functools.cache
def java(name: str) -> Any:
    import jpype

    return jpype.JClass(name if name.startswith("java.") else f"org.mpxj.{name}")
