"""Chance-constrained scheduling: the search for a schedule and a policy that hold under delays."""
