"""The line, its channels, and corridors cut from real networks.

- `line`: nodes in order, and span lengths
- `channel_plan`: fibers and wavelengths, and what their grid answers about them
- `frequencies`, `itu`, `bands`: frequencies as people write them; the fixed grids; the amplifiers
- `flex_grid`: slots and modulation formats
- `cores`: the layouts of multi-core fibers, and the limits on their crosstalk
- `spans`, `ranges`, `availability`: a line's own limits as written, on a grid, and what they leave
- `own_limits`: the same as a simulation numbers its channels
- `transponders`, `type_table`: the types of a catalog, and which of them a request takes
- `network`: a mesh, and the corridor between two of its nodes
- `errors`, `limits`, `fence`: shared by every package, so they live in the lowest one
"""

from topologies.channel_plan import ChannelPlan
from topologies.line import Line

__all__ = ["ChannelPlan", "Line"]
