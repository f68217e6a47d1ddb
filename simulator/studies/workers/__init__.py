"""Where the work of a study runs.

- `parallel`: threads
- `forks`: processes that start as copies of this one
- `cluster`: Dask
- `compiling`: building the kernels first, on two cores
"""
