"""Lines and networks, in every format that `--topology` takes.

- `recognition`: which format a file has
- `graphs`, `sndlib`, `gnpy`, `line_tables`: the formats
"""
