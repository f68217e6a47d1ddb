"""The tolerant table reader. It knows no networks.

- `table`: a sheet with a header, and errors that give file, row and column
- `layout`: the columns of a kind of file, and finding them in a header
- `sheets`, `workbooks`, `encoding`, `markdown`: from bytes to cells of text
- `numbers`, `times`, `dates`: from cells to values
- `reading`: what all readers share: options, limits, digests and warnings
"""
