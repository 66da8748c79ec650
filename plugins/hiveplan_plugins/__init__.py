"""Everything that ships as a plugin. It uses the public API only."""
