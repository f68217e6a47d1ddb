"""Lines and networks, in every format that `--topology` takes.

- `recognition`: the table of formats. A new one is a file with a `read`, and a line there
- `gml`, `graphml`, `node_link`, `sndlib`, `gnpy`, `edge_lists`, `line_tables`: the formats
- `document`: a file as text, XML, JSON or sheets
- `graphs`, `geography`: a network from nodes and links with attributes; lengths from places
"""
