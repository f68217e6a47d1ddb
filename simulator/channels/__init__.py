"""What is free where. Every policy reads this state, and none owns a part of it.

- `state`: the arrays, and how they grow
- `occupancy`: placing and releasing a connection, and the lower bound
- `standing`: circuits that are there from the start
- `groups`: finding room in a group of channels, and opening a free one
- `levels`: Kierstead and Trotter's levels, each of which is a group
"""
