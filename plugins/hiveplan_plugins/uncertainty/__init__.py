"""Durations that are not known in advance: their estimates, their laws, and policies."""
