"""OR-Tools' CP-SAT as an optimiser. Only `optimiser` may be imported without OR-Tools."""
