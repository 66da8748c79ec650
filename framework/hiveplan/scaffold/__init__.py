"""The package that `hiveplan new-plugin` writes."""
