"""The paper's first application: a connection from a to b is the interval [a, b)."""

from simulator import color

connections = [(0, 4, 40), (2, 6, 100), (0, 2, 100), (3, 5, 10), (4, 6, 40), (1, 5, 40), (0, 3, 60)]

online = color(connections, "adamy-erlebach", capacity="100G")
for (source, target, rate), channel in zip(connections, online.assignment, strict=True):
    print(f"{rate:3} Gb/s from node {source} to {target}: channel {channel}")
best = color(connections, "offline", capacity="100G")
print(f"{online.colors} channels online, {best.colors} with hindsight")
