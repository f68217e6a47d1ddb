"""The second: calls of unit length share one channel, and a color is a time slot.

Each caller is told a slot at once, before the next call is known.
"""

from simulator import OnlineColoring

calls = [(0, 3, 0.5), (1, 4, 0.5), (2, 5, 0.5), (0, 2, 0.75), (3, 5, 0.75), (0, 5, 0.25)]

schedule = OnlineColoring("guarded:first-fit")
for source, target, share in calls:
    slot = schedule.add(source, target, share)
    print(f"call from {source} to {target}, at {share:.0%}: slot {slot}")
print(f"{schedule.colors} slots; no schedule has fewer than {schedule.lower_bound}")
