"""Hands a planning file back. Only its dates and what holds them are edited, in place."""
