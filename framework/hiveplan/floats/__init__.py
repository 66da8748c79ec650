"""The critical path method on a finished schedule: float, late dates and what drives a task."""
