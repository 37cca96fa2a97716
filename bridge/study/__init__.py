"""Many runs: the grid, Dask, the table of runs."""
