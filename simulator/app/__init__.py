"""The page of `wdmline serve`. It calls the library, and computes nothing of its own.

- `server`, `guard`: the socket, and which requests it answers
- `page`: the four views
- `work`: the worker processes, and what they do
- `charts`: results as Plotly figures
- `question`: a command line, as data
"""
