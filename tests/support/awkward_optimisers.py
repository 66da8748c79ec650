"""A plugin whose optimisers fail, or wait, in the ways that a study must cope with."""

import os
import time
from pathlib import Path

import hiveplan


def sample(search):
    while search.running:
        search.evaluate(search.sample(10))


def raises(search):
    raise RuntimeError("no luck <b>today</b>")


def hangs(search):
    time.sleep(3600)


def dies(search):
    os._exit(7)


def dies_once(search, *, marker: str):
    if not Path(marker).exists():
        Path(marker).touch()
        os._exit(7)
    sample(search)


def dawdles(search):
    while search.running:
        print("what a plugin prints must not disturb the study")
        search.evaluate(search.sample(10))
        time.sleep(0.1)


def gated(search, *, gate: str):
    """Leaves its process id in the folder `gate`, and waits while that holds a file `shut`."""
    Path(gate, f"{os.getpid()}.pid").touch()
    while Path(gate, "shut").exists():
        time.sleep(0.02)
    sample(search)


@hiveplan.hookimpl
def hiveplan_optimisers():
    return {each.__name__: each for each in (raises, hangs, dies, dies_once, dawdles, gated)}
