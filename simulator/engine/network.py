"""The network as one SimPy process.

On waking it hands the compiled loop every event up to the next event of anyone else, and then
sleeps until its own next one. With a hook or a Python policy it takes one event at a time.
"""

import logging
import weakref
from collections.abc import Callable, Generator
from concurrent.futures import Executor
from functools import partial

import numpy as np
import simpy
from numpy.typing import NDArray

from results.estimation.measurement import Measurement
from simulator.channels.state import NONE
from simulator.engine.carriers.table import ANYTHING
from simulator.engine.custom import Channels, checked_choice
from simulator.engine.feed import Feed, drawn_ahead
from simulator.engine.machine import ALL, NO_OUTCOME, NO_REQUESTS, Machine
from simulator.engine.pieces import Pieces, live_pieces, pieces_at
from simulator.engine.readout import read_out
from simulator.engine.request_log import RequestLog
from simulator.engine.requests import Request, request_maker
from simulator.engine.setup import Setup
from simulator.policies.marking import is_compiled
from topologies.errors import InputError, PolicyError
from traffic_models.clock import FOREVER
from traffic_models.trace import Trace
from traffic_models.traffic import Block


def _examine(machine: Machine, setup: Setup, choice: int, row: tuple[int, ...]) -> None:
    checked_choice(choice, request_maker(setup)(machine.serial, *row), row[4], machine, setup)


class Network:
    """One replication. `progress` gets the requests done since its last call, and may raise.

    Only with the `purpose` ANYTHING may it be hooked, or offered requests. A `drawer` draws the
    traffic ahead, on another core.
    """

    def __init__(
        self,
        setup: Setup,
        replication: int = 0,
        *,
        env: simpy.Environment | None = None,
        traffic: bool = True,
        log: RequestLog | None = None,
        progress: Callable[[int], None] | None = None,
        purpose: int = ANYTHING,
        drawer: Executor | None = None,
    ) -> None:
        self.setup = setup
        self._clock = setup.traffic.clock
        start = self._clock.time(0)
        self.env = simpy.Environment(start) if env is None else env
        if self.env.now > start:
            raise InputError(
                f"the traffic starts at {start:g}, but env.now is already {self.env.now:g}"
            )
        uncounted = (setup.context.rate or 0) * setup.context.scenario["warmup"]
        if uncounted > 1e7 and not replication:
            logging.getLogger("wdmline").info("the warm-up takes about %.0e requests", uncounted)
        self.machine = Machine(setup, replication, purpose)
        self.machine.entries = [] if log else None
        self.channels = Channels(self.machine, setup)
        self._replication = replication
        #: When it is an array: the counted requests by their channel, the blocked ones at 0.
        self.by_channel: NDArray[np.int64] | None = None
        self.on_arrival: list[Callable[[Request, int | None], object]] = []
        self.on_block: list[Callable[[Request], object]] = []
        self.on_departure: list[Callable[[Request, int], object]] = []
        self.on_move: list[Callable[[Request, int, int], object]] = []

        blocks = setup.traffic.blocks(setup.seed, replication) if traffic else iter(())
        self._feed = Feed(
            drawn_ahead(blocks, drawer) if drawer else blocks, setup.warmup, setup.until
        )
        self._replays = traffic and isinstance(setup.traffic, Trace)
        self._log, self.progress, self._reported = log, progress, 0
        self._request = request_maker(setup)
        self._python_policy = None if is_compiled(setup.custom_policy) else setup.custom_policy
        self._stepping = self._python_policy is not None
        self.machine.examine = partial(_examine, weakref.proxy(self.machine), setup)
        self._begun = self._offered = False
        self._warming = setup.warmup > 0
        self._busy = False  # in a hook, where the state is already that of the moment
        self._choosing = False
        self._now = 0  # the tick of the hook that is running
        self._process: simpy.Process | None = None

    def start(self, requests: int | None) -> simpy.Process:
        """Start the process, or resume a finished one, to go on until `requests` are counted."""
        self._feed.set_limit(requests)
        self._process = self.env.process(self._run())
        return self._process

    def run(self, requests: int | None) -> Measurement:
        self.env.run(self.start(requests))
        return self.measure()

    def measure(self) -> Measurement:
        at_peak = self._at_peak() if self._replays and not self._offered else None
        return read_out(self.machine, self.setup, self._end(), at_peak)

    def _at_peak(self) -> Pieces:
        """Return the connections at a trace's first peak."""
        feed, tick = self._feed, int(self.machine.meter.marks[0]["peak_tick"])
        if not self.setup.cuts:
            return pieces_at(feed.block, feed.outcome, tick, self.setup)
        again = Machine(self.setup, self._replication)  # the outcomes do not tell where they were
        again.take_all(feed.block, feed.outcome.copy(), 0, feed.index, tick, lambda _: None)
        return live_pieces(again.live, self.setup)

    def catch_up(self) -> None:
        """Take the events up to `env.now`, which another process may have reached first."""
        if not self._busy and self._process and self._process.is_alive:
            self._advance(self._clock.tick(self.env.now))

    def offer(
        self, hold: int, source: int, target: int, need: int, traffic_class: int
    ) -> int | None:
        """Take one more request now. Returns its channel, or None when it is blocked."""
        if self._choosing:
            raise PolicyError("a policy cannot offer requests while it chooses a channel")
        self.catch_up()
        now = self._now if self._busy else self._clock.tick(self.env.now)
        if not self._process or not self._process.is_alive or now < 0:
            raise InputError(f"at time {self.env.now:g} the run has ended, or not yet begun")
        self._offered = True
        row = (now, hold, source, target, need, traffic_class)
        block = Block._make([*np.array(row[:2])[:, None], *np.array(row[2:], np.int32)[:, None]])
        was_busy, self._busy = self._busy, True
        try:
            self._depart_singly(now)
            channel = self._arrive(block, np.zeros(1, np.int32), 0, row)
        finally:
            self._busy = was_busy
        self._rouse()
        return channel

    def hook(self, hooks: list[Callable[..., object]], hook: Callable[..., object]) -> None:
        """Add a hook to a list. It sees the events after `env.now`, or all at the start."""
        if self._begun:
            self.catch_up()
        hooks.append(hook)
        self._stepping = True
        if self.on_move:
            self.machine.entries = []
        self._rouse()

    def _rouse(self) -> None:
        """Have the process work out its next event again."""
        process = self._process
        if process and process.is_alive and self._begun and self.env.active_process is not process:
            process.interrupt()

    def _run(self) -> Generator[simpy.Event, object, None]:
        env, clock = self.env, self._clock
        ending = False
        wake = 0  # even a wait of no time lets the processes that start now go first
        while True:
            try:
                yield env.timeout(max(clock.time(wake) - env.now, 0))
            except simpy.Interrupt:
                wake = max(clock.tick(env.now), 0)
            self._begun = True
            alone = not self._stepping and env.peek() > env.now
            self._advance(max(wake, clock.tick(env.peek())) if alone else wake)
            now, wake = wake, self._next_wake()
            if wake == FOREVER:
                wake = self._end()
                # Others who act at the last instant, perhaps to offer, belong to the run.
                if wake <= now and (ending or env.peek() > env.now):
                    break
            ending = wake <= now
        self._report(self._feed.index)

    def _next_wake(self) -> int:
        arrival = self._feed.next_tick()
        # Unless a hook waits for them, departures are taken with the next arrival, or on demand.
        if arrival == FOREVER or self.on_departure:
            departure = self.machine.next_departure
            if departure <= (arrival if arrival != FOREVER else self._last_departure()):
                return departure
        return arrival

    def _last_departure(self) -> int:
        """Return the tick up to which connections still depart once no request is left."""
        return FOREVER - 1 if self._replays and self.setup.until is None else self._end()

    def _end(self) -> int:
        """Return when the run ends, given that no request is left."""
        last = int(self.machine.meter.marks[0]["last"])
        if self.setup.until is None or (self._feed.is_full and not self._replays):
            return last
        return self.setup.until

    def _advance(self, until: int) -> None:
        """Take all events up to the tick `until`."""
        self._busy = True
        try:
            if self._warming and until >= self.setup.warmup:
                self._warm_up()
            self._take(until)
        finally:
            self._busy = False

    def _warm_up(self) -> None:
        self._take(self.setup.warmup - 1)
        self.machine.restart_meter(self.setup.warmup)
        self._warming = False

    def _take(self, until: int) -> None:
        feed, machine = self._feed, self.machine
        while (arrival := feed.next_tick()) <= until and arrival != FOREVER:
            start = feed.index
            if self._stepping:
                self._depart_singly(arrival)
                row = feed.row()
                feed.index += 1
                self._arrive(feed.block, feed.outcome, start, row)
                if not start % 256:
                    self._report(feed.index)
                continue
            machine.take_all(feed.block, feed.outcome, start, feed.stop, until, self._report)
            self._record(feed.block, feed.outcome, range(start, feed.index))
        if arrival == FOREVER:
            until = min(until, self._last_departure())
        if machine.next_departure <= until:
            self._depart_singly(until)
            machine.take_all(
                NO_REQUESTS, NO_OUTCOME, 0, 0, until, lambda _: self._report(feed.index)
            )

    def _record(self, block: Block, outcome: NDArray[np.int32], rows: range) -> None:
        if self._log:
            self._log.write(block, outcome, rows, self.machine.entries or [])
            self.machine.entries = []
        if self.by_channel is not None and not self._warming:
            taken = outcome[rows.start : rows.stop]
            self.by_channel += np.bincount(taken, minlength=len(self.by_channel))

    def _report(self, index: int) -> None:
        self._feed.index = index
        if self.progress:
            counted = self._feed.counted
            self.progress(counted - self._reported)
            self._reported = counted

    def _arrive(
        self, block: Block, outcome: NDArray[np.int32], index: int, row: tuple[int, ...]
    ) -> int | None:
        machine, now = self.machine, row[0]
        request = self._request(machine.serial, *row)
        self._now = now
        if self._python_policy:
            machine.take(NO_REQUESTS, NO_OUTCOME, 0, 0, now, ALL)
            self._choosing = True
            try:
                choice = self._python_policy(request, self.channels)
            finally:
                self._choosing = False
            machine.choice[0] = checked_choice(choice, request, row[4], machine, self.setup)
        machine.take(block, outcome, index, index + 1, now, ALL)
        if self.on_move:
            self._tell_moves()
        elif self._log:
            self._record(block, outcome, range(index, index + 1))
        channel = self._numbered(outcome.item(index)) if outcome.item(index) else None
        for arrival_hook in self.on_arrival:
            arrival_hook(request, channel)
        if channel is None:
            for block_hook in self.on_block:
                block_hook(request)
        return channel

    def _numbered(self, channel: int) -> int:
        return 0 if self.setup.policy.is_pooled else channel

    def _request_in(self, slot: int) -> Request:
        live = self.machine.live
        serial, tick, source, target, need, _, traffic_class = live.slots.item(slot)
        due = live.due.item(len(live.slots) + slot)
        hold = FOREVER if due == FOREVER else due - tick
        return self._request(serial, tick, hold, source, target, need, traffic_class)

    def _tell_moves(self) -> None:
        entries, self.machine.entries = self.machine.entries or [], []
        moves = [entry for part in entries for entry in part if entry["moved"] != NONE]
        for move, request in [(move, self._request_in(move["slot"])) for move in moves]:
            for hook in self.on_move:
                hook(request, int(move["before"]) + 1, int(move["channel"]) + 1)

    def _depart_singly(self, until: int) -> None:
        """Take the departures up to `until` one by one, if any hook waits for them."""
        machine = self.machine
        while self.on_departure and (now := machine.next_departure) <= until and now != FOREVER:
            slot = machine.live.winner.item(1)
            request, channel = self._request_in(slot), machine.live.slots["channel"].item(slot)
            machine.take(NO_REQUESTS, NO_OUTCOME, 0, 0, now, 1)
            self._now = now
            for hook in self.on_departure:
                hook(request, self._numbered(channel + 1))
