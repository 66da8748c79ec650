"""Opens a page in headless Chromium, to question it with JavaScript or to take its picture."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

_NAMES = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), None)

needs_browser = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

_PROBE = """<script>
addEventListener("load", async () => {
  const answer = document.createElement("pre");
  answer.id = "probe-answer";
  try {
    answer.textContent = JSON.stringify({value: await (async () => { %s })()});
  } catch (error) {
    answer.textContent = JSON.stringify({error: String(error)});
  }
  document.body.append(answer);
});
</script>"""


def evaluate(page, script, width=1200):
    """What `script`, the body of a function, returns once a copy of the page has loaded.

    The copy stands alone in an empty folder, so the page must be self-contained. Its content
    security policy is removed: a script that slipped into the page would run.
    """
    text = Path(page).read_text("utf-8")
    text = re.sub(r"<meta[^>]*Content-Security-Policy[^>]*>", "", text, flags=re.IGNORECASE)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "page.html")
        copy.write_text(text + _PROBE % script, "utf-8")
        dom = _chromium(copy, f"--window-size={width},900", "--dump-dom")
    found = re.search(r'<pre id="probe-answer">(.*?)</pre>', dom, re.DOTALL)
    assert found, "the script did not run"
    answer = json.loads(html.unescape(found[1]))
    assert "error" not in answer, answer["error"]
    return answer.get("value")


def screenshot(page, picture, width=1200, height=2400):
    _chromium(page, f"--window-size={width},{height}", f"--screenshot={picture}")


def _chromium(page, *flags):
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [
            CHROMIUM,
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--virtual-time-budget=5000",
            f"--user-data-dir={profile}",
            *(["--no-sandbox"] if as_root else []),
            *flags,
            Path(page).resolve().as_uri(),
        ]
        done = subprocess.run(command, capture_output=True, timeout=90, check=True)
    return done.stdout.decode()
