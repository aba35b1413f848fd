"""Studies of many runs: policies compared, solvers benchmarked, and keys swept."""
