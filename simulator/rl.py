"""A Gymnasium environment on the engine, and the way back from an agent to a policy."""

import inspect
import traceback
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from results.estimation.estimates import Estimates
from results.kinds import Run
from results.summarize import run_result
from simulator.channels.state import NONE
from simulator.engine.custom import Channels, share_of
from simulator.engine.requests import Request
from simulator.engine.stepping import SteppedNetwork
from simulator.scenario.features import FEATURES, asked_of
from simulator.scenario.scenario import Scenario
from topologies.errors import InputError, WdmlineError, import_extra

import_extra("gymnasium", "rl", "simulator.rl")

import gymnasium  # noqa: E402
from gymnasium.vector.utils import batch_space  # noqa: E402

__all__ = ["ChannelEnv", "as_policy"]

Observation = NDArray[np.float32]
Mask = NDArray[np.bool_]

_VECTOR_PACKAGES = ("gymnasium.vector.", "stable_baselines3.common.vec_env.")


class _Actions(gymnasium.spaces.Discrete):
    """Its `sample` takes the booleans of `action_masks`, where Gymnasium's insists on int8."""

    def sample(self, mask: Any = None, *rest: Any, **named: Any) -> Any:
        return super().sample(_as_int8(mask), *rest, **named)


class _ActionsOfCopies(gymnasium.spaces.MultiDiscrete):
    """Likewise for a vector environment, with a mask for each copy."""

    def sample(self, mask: Any = None, *rest: Any, **named: Any) -> Any:
        return super().sample(None if mask is None else tuple(map(_as_int8, mask)), *rest, **named)


def _as_int8(mask: Any) -> Any:
    return mask.astype(np.int8) if getattr(mask, "dtype", None) == np.bool_ else mask


@batch_space.register(_Actions)
def _batch_actions(space: _Actions, n: int = 1) -> _ActionsOfCopies:
    plain = batch_space.dispatch(gymnasium.spaces.Discrete)(space, n)
    return _ActionsOfCopies(np.full(n, space.n), seed=plain.np_random)


def _is_called_as_a_copy() -> bool:
    """A vector environment tells its copies nothing, so only the callers show that there is one."""
    callers = (
        frame.f_globals.get("__name__", "")
        for frame, _ in traceback.walk_stack(inspect.currentframe())
    )
    return any(name.startswith(_VECTOR_PACKAGES) for name in callers)


class ChannelEnv(gymnasium.Env[Observation, int]):
    """A step is one request. Action k is channel k + 1, and the last action blocks.

    An action that `action_masks` rules out blocks too. The reward is 1 for a carried request, and
    -1 for a blocked one. The agent takes the place of the scenario's policy, and first-fit fills
    the line in the warm-up. `values` change the scenario, or make one.
    """

    def __init__(
        self, scenario: Scenario | None = None, render_mode: None = None, **values: Any
    ) -> None:
        self.scenario = (scenario.replace if scenario else Scenario)(**values)
        setup = self.scenario.setup
        FEATURES.require(asked_of(self.scenario, setup.line, "ChannelEnv"))
        self._setup, self._count = setup.as_yardstick("first-fit"), setup.plan.installed or 0
        self._kind = setup.grid_kind
        size = (setup.line.links + 1) * (self._count + 1)
        self.observation_space = gymnasium.spaces.Box(0, 1, (size,), np.float32)
        self.action_space = _Actions(self._count + 1)  # type: ignore[assignment]
        self._network: SteppedNetwork | None = None
        self._mask: Mask = np.arange(self._count + 1) == self._count
        #: The request that waits for an action; None outside an episode.
        self.request: Request | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Without a seed, the first episode has the scenario's, and each later one a new one.

        In a vector environment the first is new too, so that each copy has traffic of its own.
        """
        if seed is None and self._network is None and not _is_called_as_a_copy():
            seed = self._setup.seed
        super().reset(seed=seed)
        seed = int(self.np_random.integers(2**63)) if seed is None else seed
        stored = self._setup.context.scenario | {"seed": seed, "policy": "python:agent"}
        context = replace(self._setup.context, scenario=stored)
        self._network = SteppedNetwork(replace(self._setup, seed=seed, context=context))
        observation = self._observe(self._network)
        if self.request is None:
            raise InputError("no request arrives after the warm-up. Use a longer `until`")
        return observation, {}

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """A trace and permanent traffic terminate. Other traffic would go on, so is truncated."""
        if self._network is None or self.request is None:
            raise gymnasium.error.ResetNeeded("no request is waiting. Call reset")
        if action != int(action) or not 0 <= action <= self._count:
            raise InputError(f"the actions are 0 to {self._count}, not {action}")
        action = int(action)
        blocked = action == self._count or not self._mask[action]
        self._network.settle(NONE if blocked else action)
        observation = self._observe(self._network)
        over = self.request is None
        ends = self._setup.traffic.permanent or bool(self.scenario.trace)
        reward = -1.0 if blocked else 1.0
        return observation, reward, over and ends, over and not ends, {"blocked": blocked}

    def action_masks(self) -> Mask:
        """Return which channels the waiting request may take. Blocking is always allowed."""
        return self._mask.copy()

    def result(self) -> Run:
        """Return the finished episode, as `simulate` would."""
        if self._network is None or self.request is not None:
            raise WdmlineError("there is a result only when an episode has ended")
        return run_result(Estimates(self._network.finish(), self._network.setup.context))

    def _observe(self, network: SteppedNetwork) -> Observation:
        setup = self._setup
        self.request, need = network.upcoming() or (None, 0)
        state = network.machine.open_state
        rooms = state.rooms(0, setup.line.links, self._count)
        if self.request is None:
            self._mask = np.arange(self._count + 1) == self._count
            return _observation(rooms, self._kind.units, 0, 0, 0.0)[0]
        first, last = sorted((self.request.source, self.request.target))
        size = network.channels.slots(self.request)
        share = self._kind.share_of(need / self._kind.units, size)
        observation, least = _observation(rooms, self._kind.units, first, last, share)
        self._mask[:-1] = self._kind.fits(state, first, last, need, size, least)
        return observation


def _observation(
    rooms: NDArray[Any], full: float, first: int, last: int, share: float
) -> tuple[Observation, NDArray[Any]]:
    """Return the flat observation, and the least room on the route.

    As a table, it has a row for each link and a last one for the request. A row starts with 1 for a
    link of the route, or with the request's size. Then come each channel's free share of the link,
    or of the whole route.
    """
    table = np.zeros((len(rooms) + 1, rooms.shape[1] + 1), np.float32)
    least = rooms[first:last].min(axis=0) if first < last else 0 * rooms[0]
    table[:-1, 1:], table[-1, 1:] = rooms, least
    table /= np.float32(full)
    table[first:last, 0], table[-1, 0] = 1, share
    return table.ravel(), least


def as_policy(agent: Callable[[Observation, Mask], Any]) -> Callable[[Request, Channels], Any]:
    """Return the policy that asks `agent(observation, action_masks)` for an action."""

    def learned(request: Request, channels: Channels) -> int | None:
        free, (first, last) = channels.free, sorted((request.source, request.target))
        mask = np.arange(free.shape[1] + 1) == free.shape[1]
        mask[channels.fitting(request) - 1] = True
        share = share_of(request, channels)
        action = int(agent(_observation(free, channels.capacity, first, last, share)[0], mask))
        return action + 1 if action != free.shape[1] and mask[action] else None

    return learned


gymnasium.register("wdmline/Channel-v0", entry_point="simulator.rl:ChannelEnv")
