"""The tolerant table reader. It knows no networks.

- `table`: a sheet with a header, and errors that give file, row and column
- `layout`, `headers`: the columns of a kind of file, and finding them in a header
- `choices`: `--columns`, with which the user names them
- `sightings`: how they were read, for the page
- `comments`, `left_out`: the rows and the columns that are not read
- `vocabulary`: the words for a status and for protection
- `sheets`, `workbooks`, `encoding`, `markdown`: from bytes to cells of text
- `numbers`, `times`, `dates`: from cells to values
- `reading`: what all readers share: options, limits, digests and warnings
"""
