from tests.support.surface import PINNED, public_surface


def test_the_api_hooks_and_flags_are_as_pinned():
    """Whatever is removed or changed here breaks someone's script or plugin."""
    assert public_surface() == PINNED.read_text().splitlines()
