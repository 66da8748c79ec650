"""Plugins, recipes, budgets and the search context."""
