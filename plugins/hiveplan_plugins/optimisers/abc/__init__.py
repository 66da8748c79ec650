"""The discrete artificial bee colony (section 3.2.1 of the paper)."""
