"""Distributions of a duration between its three estimates."""
