"""How long a run is: its warm-up, and the requests that count."""

import math
from typing import NamedTuple

from simulator.channels.state import require_channels
from simulator.scenario.declaration import Values
from simulator.tables.reading import Reading
from topologies import limits
from topologies.channel_plan import ChannelPlan
from topologies.errors import InputError, blaming
from topologies.line import Line
from traffic_models.clock import require_on_clock
from traffic_models.generated import GeneratedTraffic
from traffic_models.trace import Trace
from traffic_models.varying import Daily, RateTable, Varying


class Length(NamedTuple):
    warmup: float  # in the user's time
    requests: int | None  # to count after it
    expected: int  # the requests that one replication is likely to count


def length_of(
    values: Values,
    reading: Reading,
    line: Line,
    plan: ChannelPlan,
    traffic: Trace | GeneratedTraffic,
) -> Length:
    """Raises `InputError` for a run that would pass a limit."""
    if values.precision or values.splitting:
        flag = "--splitting" if values.splitting else "--precision"
        limits.require_within(values.replications, 100, f"replications with {flag}")
    if values.precision == 1:
        reading.warn("--precision 1 is 100%. For a tight interval, write 1%")
    until, requests, start = values.until, values.requests, traffic.clock.time(0)
    if until is not None:
        if until < start or (until == start and not isinstance(traffic, Trace)):
            raise InputError(f"--until {until:g} is not after the start of the traffic, {start:g}")
        with blaming("--until"):
            require_on_clock(traffic.clock.tick(until))
    if isinstance(traffic, Trace):
        return Length(0.0, requests, min(len(traffic.requests.tick), requests or limits.REQUESTS))

    arrivals, warmup = traffic.arrivals, _warmup(values, traffic, reading)
    if requests is None and until is None:
        requests = 2000 if traffic.permanent else 100_000

    def arrived(time: float) -> float:
        return traffic.rate * (arrivals.area_until(time) if isinstance(arrivals, Varying) else time)

    if isinstance(arrivals, RateTable) and requests and arrived(arrivals.times[-1]) > requests:
        reading.warn(
            f"--requests {requests} ends before the table of rates does. Set --until instead"
        )
    in_time = math.inf if until is None else arrived(until) - arrived(warmup)
    expected = min(in_time, requests or math.inf)
    fix = "Lower --until, --warmup or --load"
    limits.require_within(expected, limits.REQUESTS, "requests", fix)
    limits.require_within(arrived(warmup), limits.WARMUP_REQUESTS, "requests in the warm-up", fix)
    if arrivals.stationary:
        require_on_clock((warmup + expected / traffic.rate) * traffic.clock.resolution)
    if not plan.installed:
        live = expected if traffic.permanent else min(traffic.load, expected + arrived(warmup))
        fix = "Lower --load or --requests, or set --channels"
        limits.require_within(live, limits.LIVE_CONNECTIONS, "live connections", fix)
        require_channels(line.links, live * traffic.density)
    return Length(warmup, requests, max(round(expected), 1))


def _warmup(values: Values, traffic: GeneratedTraffic, reading: Reading) -> float:
    """Its warnings follow from the result alone, so a repeat that is given it has them too."""
    if traffic.permanent:
        return 0.0
    arrivals, half = traffic.arrivals, (values.until or math.inf) / 2
    # A table or a growth curve begins where the user began it; a day comes round again.
    memories = 20 if arrivals.stationary else 5 if isinstance(arrivals, Daily) else 0
    usual = float(f"{memories * traffic.memory:.3g}")
    warmup = min(usual, half) if values.warmup is None else values.warmup
    if warmup >= 2 * half:
        raise InputError(f"--warmup {warmup:g} leaves nothing before --until {values.until:g}")
    if warmup == half < usual:
        reading.warn(
            f"--until {values.until:g} is too short for the usual warm-up of {usual:g}, so the "
            "first half of the run is left out in its place"
        )
    elif 0 < warmup < min(usual, 3 * traffic.memory):
        later = f", if --until is at least {2 * usual:g}" * (half < usual)
        reading.warn(
            f"the line is still filling after a warm-up of {warmup:g}, so results may be too low. "
            f"--warmup auto takes {usual:g}{later}"
        )
    return warmup
