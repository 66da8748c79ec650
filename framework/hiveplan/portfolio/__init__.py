"""Several projects as one that shares their resources, and the way back to each."""
