"""From the counters of a run to means with intervals.

- `measurement`: the raw counts, as the engine hands them over
- `statistics`: intervals from batches
- `estimates`: the metrics of a measurement
- `weighted`: the same with the blocking from splitting
"""
