"""A run that waits at each counted request for a choice from outside."""

from dataclasses import replace

from results.estimation.measurement import Measurement
from simulator.engine.machine import ALL, NO_OUTCOME, NO_REQUESTS
from simulator.engine.network import Network
from simulator.engine.requests import Request
from simulator.engine.setup import Setup
from simulator.policies.table import GIVEN
from traffic_models.clock import FOREVER


class SteppedNetwork(Network):
    """The setup's own policy takes the warm-up."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._feed.set_limit(setup.requests)
        if self._warming:
            self._warm_up()
        self.machine.follow(replace(setup, policy=GIVEN))

    def upcoming(self) -> tuple[Request, int] | None:
        """Take the departures up to the next request. Return it and its need, if there is one."""
        if (tick := self._feed.next_tick()) == FOREVER:
            return None
        machine, row = self.machine, self._feed.row()
        if machine.next_departure <= tick:
            machine.take(NO_REQUESTS, NO_OUTCOME, 0, 0, tick, ALL)
        return self._request(machine.serial, *row), row[4]

    def settle(self, channel: int) -> None:
        """Put that request on a channel, from 0, which must have room; or block it with NONE."""
        feed = self._feed
        self.machine.choice[0] = channel
        _, feed.index = self.machine.take(
            feed.block, feed.outcome, feed.index, feed.index + 1, FOREVER, ALL
        )

    def finish(self) -> Measurement:
        """Measure a run that has no request left."""
        return self.run(self.setup.requests)
