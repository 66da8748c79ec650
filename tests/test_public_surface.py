import pytest

import hiveplan
from tests.support.surface import PINNED, public_surface


def test_the_api_hooks_and_flags_are_as_pinned():
    """Whatever is removed or changed here breaks someone's script or plugin."""
    assert public_surface() == PINNED.read_text().splitlines()


def test_the_package_lists_its_names_and_refuses_others():
    assert {"solve", "compare", "__version__"} <= set(dir(hiveplan))
    with pytest.raises(AttributeError, match="module 'hiveplan' has no attribute 'sovle'"):
        _ = hiveplan.sovle
