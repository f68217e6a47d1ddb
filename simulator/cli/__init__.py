"""The `wdmline` command: flags in, tables out.

- `entry`: start-up, Ctrl-C and exit codes
- `painter`: a second process, for the pictures
- `app`: the table of commands
- `run`, `compare`, `sweep`, `plan`, `design`, `forecast`, `color`, `report`, `serve`: a file each
- `flags`, `common`: the scenario's fields and the output's options as flags; what commands share
- `user_code`: policies that are loaded from a file
- `console`, `progress`: all that is printed; the bar of what the library logs as it reads

A command imports its study when it runs, so that `--help` loads neither NumPy nor Numba.
"""
