"""Everything that users write: the scenario, and every kind of file.

- `declaration`, `fields`: the values of a scenario, each checked alone
- `scenario`, `scenario_file`, `resolve`, `services`: the scenario, and what it stands for
- `reading`: what all readers share: options, limits, digests and warnings
- `encoding`, `sheets`, `workbooks`, `table`: the one tolerant table reader
- `numbers`, `moments`, `dates`, `columns`: the cells of a table
- `traces`, `trace_times`, `matrices`, `intervals`, `series`, `line_tables`: readers over tables
- `networks`, `graphs`, `sndlib`, `gnpy`: readers of real networks
- `demands`: a corridor's share of a matrix
"""
