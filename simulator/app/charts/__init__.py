"""Results as Plotly figures, which are plain dicts.

- `parts`: what all figures share
- `runs`: blocking along a slider, channels over time, and the utilization map
- `replays`: the line at one request
- `designs`: the wavelength chart
"""
