"""The steps from the rows of a task table to a plan."""
