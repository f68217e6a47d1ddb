"""Client signals by name, as the Gb/s that each is counted at on a channel."""

import re

# SDH and SONET count at their nominal rates, and OTN's containers at those of what they carry.
_LEVELS = {1: 0.155, 4: 0.622, 16: 2.5, 64: 10.0, 256: 40.0}
_CONTAINERS = {"0": 1.25, "1": 2.5, "2": 10.0, "2e": 10.0, "3": 40.0, "4": 100.0}
_SIGNALS = (
    {f"stm{level}": rate for level, rate in _LEVELS.items()}
    | {f"{name}{3 * level}": rate for level, rate in _LEVELS.items() for name in ("oc", "sts")}
    | {f"{name}{k}": rate for k, rate in _CONTAINERS.items() for name in ("odu", "otu")}
    | {"fe": 0.1, "ge": 1.0, "gbe": 1.0, "gige": 1.0}
)


def signal_rate(text: str) -> float | None:
    """Return the Gb/s of `STM-64`, `OC-192c`, `ODU2`, `OTUC4`, `10GigE` or `100GBASE-LR4`."""
    name = re.sub(r"[\s_-]", "", text[:40].casefold())
    if ethernet := re.fullmatch(
        r"(\d{1,4}(?:\.\d+)?)g(?:ige|base\w*|b?e?[lw]an(?:phy)?|eth|fc)", name
    ):
        return float(ethernet[1])
    if hundreds := re.fullmatch(r"o[dt]uc(\d{1,2})", name):
        return 100.0 * int(hundreds[1])
    return _SIGNALS.get(name) or _SIGNALS.get(name.removesuffix("c"))
