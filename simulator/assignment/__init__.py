"""Channel state and the policies, one algorithm to a file.

- `state`: the arrays, and how they grow
- `occupancy`: placing and releasing a connection
- `groups`, `levels`: what the policies are built from
- `policies`: the table of policies by name
- `compiler`, `pace`: Numba's settings and cache, and the time slices of compiled code
- `lanes`, `hints`: vector operations, and hints to the code generator
"""
