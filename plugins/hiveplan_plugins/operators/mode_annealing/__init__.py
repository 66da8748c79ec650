"""Searching modes against the longest path, where renewable resources hardly bind."""
