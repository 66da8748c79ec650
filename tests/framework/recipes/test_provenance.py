"""A result names its plugins, so that repeating it tells when one is missing or has changed."""

import hashlib

import pytest

from tests.support import cli
from tests.support.samples import MULTI

PLUGIN = """
import hiveplan

def sampler(search):
    while search.running:
        search.evaluate(search.sample(5))

@hiveplan.hookimpl
def hiveplan_optimisers():
    return {"mine": sampler, "ga": sampler}
"""


@pytest.fixture
def stored(tmp_path, request):
    (plugin := tmp_path / "mine.py").write_text(PLUGIN)
    options = "--recipe", "plain", "--evaluations", 40, "--optimiser", request.param, "--json"
    ran = cli.hiveplan("solve", MULTI, *options, "--plugin", plugin)
    digest = hashlib.sha256(plugin.read_bytes()).hexdigest()
    components = [f"optimiser {request.param}"]
    assert ran.json["plugins"] == [{"name": "mine.py", "sha256": digest, "components": components}]
    (result := tmp_path / "result.json").write_text(ran.out)
    return plugin, ["solve", MULTI, "--recipe", result]


@pytest.mark.parametrize("stored", ["mine"], indirect=True)
def test_a_missing_plugin_is_named_and_a_changed_one_is_a_warning(stored):
    plugin, repeat = stored
    assert "the plugin 'mine.py', which is not loaded" in cli.refusal(*repeat)
    assert cli.hiveplan(*repeat, "--plugin", plugin).err == ""
    plugin.write_text(PLUGIN.replace("5", "6"))
    ran = cli.hiveplan(*repeat, "--plugin", plugin)
    assert ran.status == 0 and "'mine.py', which has changed" in ran.err


@pytest.mark.parametrize("stored", ["ga"], indirect=True)
def test_a_built_in_never_silently_takes_a_plugins_place(stored):
    ran = cli.hiveplan(*stored[1])
    assert ran.status == 0 and "'mine.py', which is not loaded" in ran.err
