"""`retime`: simulated annealing over starts and modes, for any objective."""
