"""Constraint propagation that learns from its conflicts (lazy clause generation)."""
