"""The `wdmline` command: flags in, tables out.

- `entry`: start-up, Ctrl-C and exit codes
- `commands`: one function for each command
- `flags`: the scenario's fields, and the options of the output, as flags
- `console`: all that is printed
"""
