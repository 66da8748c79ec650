"""Runs the examples of the pages on studies. The suite does so on fewer instances and schedules.

`python -m tests.docs.studies` runs them in full, and writes their output and figures anew.
"""

import contextlib
import itertools
import re
import shlex
import shutil
import tempfile
from pathlib import Path

from tests.docs.guides import DOCS
from tests.support.cli import hiveplan

# What each page's text block shows of the output.
PAGES = {
    "comparing.md": r"(?s)(Mean excess.*?)\n\nprojects:.*\n(\w+ ranks .*?)\n",
    "tuning.md": r"(?s)(The best trial.*?\(was 900\))()",
    "ablation.md": r"(?s)(Ablation.*?)\n\nabc ",
}
FIGURES = {
    "example/critical-difference.svg": "critical-difference.svg",
    **{f"queen/{name}.svg": f"queen-{name}.svg" for name in ("series", "operators", "features")},
}
_FILE = re.compile(r"(?ms)^```\w+\n# (\S+)\n(.*?)^```$")


def blocks(page, language):
    text = (DOCS / page).read_text("utf-8").replace("\\\n", "")
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", text)


def run(page, smaller=None):
    """In the working folder. A block whose first line is `# NAME` is that file.

    `smaller` has other values for flags and for the keys in files.
    """
    smaller = smaller or {}
    for name, text in _FILE.findall((DOCS / page).read_text("utf-8")):
        for key, value in smaller.items():
            text = re.sub(rf"{key.lstrip('-')}: \d+", f"{key.lstrip('-')}: {value}", text)
        Path(name).write_text(text, "utf-8")
    for line in blocks(page, "sh")[0].splitlines():
        words = itertools.pairwise(shlex.split(line))
        ran = hiveplan(*(smaller.get(flag, word) for flag, word in words), columns=100)
        assert ran.status == 0, ran
    return re.sub(r"(?m) +$", "", ran.out)


def write_anew(page):
    excerpt = "\n...\n".join(re.search(PAGES[page], run(page)).groups()).strip()
    text = (DOCS / page).read_text("utf-8")
    (DOCS / page).write_text(text.replace(blocks(page, "text")[0], f"{excerpt}\n"), "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for each in PAGES:
            write_anew(each)
        hiveplan("compare", "example", "--out", "example")
        for figure, name in FIGURES.items():
            shutil.copy(figure, DOCS / "images" / name)
