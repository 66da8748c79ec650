"""Many runs under one procedure: their instances, execution, store, statistics and report."""
