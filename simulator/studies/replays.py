"""Recording the first requests of a run, to be played back."""

from dataclasses import replace

import numpy as np

from results.replay import STEP, STINT, Group, Replay
from simulator.channels.sections import Sections
from simulator.channels.state import FIRST_LEVEL, LADDERS, POOL, State
from simulator.engine.network import Network
from simulator.engine.pieces import Pieces, live_pieces
from simulator.engine.requests import Request
from simulator.engine.setup import Setup
from simulator.studies.workers.parallel import Progress
from topologies import limits
from topologies.errors import InputError

_CLASSES = ("large", "medium", "small")  # by ladder
_KEYS = ("serial", "first", "last", "size", "channel", "need")


def record(setup: Setup, progress: Progress | None = None) -> Replay:
    """Return the counted requests of the first replication."""
    if setup.policy.is_pooled:
        raise InputError("--policy: pooled assigns no channels, so there is nothing to replay")
    limits.require_within(setup.expected_requests, limits.REPLAY_REQUESTS, "--requests to replay")
    _require_small(setup, setup.plan.installed or 0)
    network = Network(setup, progress=progress)
    recorder, process = _Recorder(network), network.start(setup.requests)
    clock = setup.traffic.clock
    if setup.warmup > 2 * clock.resolution:  # that much of it needs no hook
        network.env.run(clock.time(setup.warmup - int(clock.resolution)))
    network.hook(network.on_arrival, recorder.note)
    network.env.run(process)
    return recorder.replay()


def _require_small(setup: Setup, channels: int) -> None:
    cells = setup.line.links * channels
    limits.require_within(cells, limits.REPLAY_CELLS, "links x channels to replay")


class _Recorder:
    def __init__(self, network: Network) -> None:
        self._setup, self._machine = network.setup, network.machine
        self._start = self._setup.traffic.clock.time(self._setup.warmup)
        self._drawn = replace(self._setup, standing=None)
        self._steps: list[tuple[float, ...]] = []
        self._stints: list[list[float]] = []
        self._open: dict[tuple[int, ...], list[float]] = {}
        self._groups: dict[Group, int] = {}
        self._standing = self._keys(live_pieces(self._machine.live, self._setup))

    def note(self, request: Request, channel: int | None) -> None:
        if request.time < self._start:
            return
        setup, step = self._setup, len(self._steps)
        live = self._standing + self._keys(live_pieces(self._machine.live, self._drawn))
        limits.require_within(len(live), limits.REPLAY_CONNECTIONS, "live connections to replay")
        for key in self._open.keys() - set(live):
            self._open.pop(key)[-2] = step
        for key in sorted(set(live) - self._open.keys()):
            serial, first, last, size, taken, need, _ = key
            group, rate = (
                self._group_of(first, taken),
                float(setup.traffic.scale.to_bandwidth(need)),
            )
            row = [serial + 1, first, last, size, taken, group, step, 2**31, rate]
            self._open[key] = row
            self._stints.append(row)
        first, last = sorted((request.source, request.target))
        need = int(setup.traffic.scale.to_units(request.bandwidth))
        asked = (request.id + 1, first, last, int(setup.grid_kind.size_of(first, last, need)))
        times = request.time, request.bandwidth, request.holding
        self._steps.append((*asked, (channel or 0) - 1, *times))

    @staticmethod
    def _keys(pieces: Pieces) -> list[tuple[int, ...]]:
        """Services have no serial number, and two may be alike. So the last item numbers them."""
        number = np.arange(len(pieces["serial"])) * (pieces["serial"] < 0)
        return list(zip(*(pieces[key].tolist() for key in _KEYS), number.tolist(), strict=True))

    def _group_of(self, link: int, channel: int) -> int:
        state, policy = self._machine.state, self._setup.policy
        if not policy.ladders or policy.bisects:
            return -1
        if isinstance(state, Sections):
            number = int(state.stack.group[state.section_of[link], channel])
        else:
            assert isinstance(state, State)
            number = int(state.group[channel])
        if number == POOL:
            group = Group("small" if self._setup.context.two_classes else "shared", None)
        else:
            level, ladder = divmod(number - FIRST_LEVEL, LADDERS)
            is_alone = policy.ladders == 1 and not self._setup.context.two_classes
            group = Group("" if is_alone else _CLASSES[ladder], level + 1)
        return self._groups.setdefault(group, len(self._groups))

    def replay(self) -> Replay:
        if not self._steps:
            raise InputError("no request arrives within this run, so there is nothing to replay")
        setup, stints = self._setup, np.array(list(map(tuple, self._stints)), STINT)
        count = setup.plan.installed or int(stints["channel"].max(initial=0)) + 1
        _require_small(setup, count)
        whole = np.ones((setup.line.links, count), np.bool_)
        return Replay(
            steps=np.array(self._steps, STEP),
            stints=stints,
            groups=list(self._groups),
            present=setup.limits.present(count) if setup.limits else whole,
            fiber=setup.plan.wavelengths or count,
            units=setup.units,
            in_slots=bool(setup.context.grid.load_unit),
            cuts=setup.switches,
        )
