"""Rare blocking, by RESTART: a run that nears a block is copied, and a copy's blocks weigh less.

- `restart`: the compiled loop over a trunk and its copies
- `paths`, `snapshots`: a copy's own future, and the states that wait meanwhile
- `places`, `outlook`: the measure of how near a block is
- `trunk`: the arrays of one trunk, and the calls into that loop
- `gauges`, `survey`: the requests that the measure watches, and the plain runs that fit it
- `ladder`: the thresholds on it
- `tallies`: the weights of the blocks, summed up for `results`
"""
