"""Named mixes of client signals, as the `choice` that each stands for.

The rates are the standard ones. The weights are illustrative, not survey data. An OTN client takes
its tributary slots in an ODU4 (1, 2, 8, 31 and 80 for ODU0 to ODU4) at a nominal 1.25 Gb/s each.
"""

MIXES = {
    "ethernet": "choice:1G=2:10G=10:25G=3:40G=2:100G=3",
    "ethernet-access": "choice:1G=4:10G=1",
    "ethernet-core": "choice:10G=4:100G=5:400G=1",
    "otn": "choice:1.25G=4:2.5G=3:10G=10:38.75G=1:100G=2",
}
