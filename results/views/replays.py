"""A replay in words: of a connection, of an arrival, and of what stopped one."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from results.replay import Group, Replay, Stop
from results.views.view import Summary, capacity_of, exact, figure, noun_of, plural, unit_words


def group_name(group: Group) -> str:
    level = f"level {group.level}" if group.level else ""
    return ", ".join(filter(None, [group.name and f"{group.name} class", level]))


@dataclass(frozen=True)
class Narrator:
    """`summary` is that of the run."""

    replay: Replay
    summary: Summary

    @cached_property
    def names(self) -> list[str]:
        return list(self.summary["line"]["nodes"])

    def route(self, first: int, last: int) -> str:
        return f"{self.names[first]} to {self.names[last]}"

    def rate(self, bandwidth: float) -> str:
        return f"{bandwidth:.4g} {unit_words(self.summary)}"

    def place(self, channel: int, size: int = 1) -> str:
        if self.replay.in_slots and size > 1:
            return f"slots {channel + 1} to {channel + size}"
        return f"{noun_of(self.summary)} {channel + 1}"

    def connection(self, stint: np.void) -> list[str]:
        """Return the lines that name it."""
        name = f"Request {stint['request']}" if stint["request"] else "A service"
        lines = [name, self.route(stint["first"], stint["last"]), self.rate(stint["bandwidth"])]
        lines.append(self.place(stint["channel"], stint["size"]))
        if stint["group"] >= 0:
            lines.append(group_name(self.replay.groups[stint["group"]]))
        return lines

    def arrival(self, step: int) -> str:
        """Return what was asked for, and what became of it."""
        asked, live = self.replay.steps[step], self.replay.live(step)
        stay = "for good" if math.isinf(asked["holding"]) else f"for {figure(asked['holding'])}"
        text = (
            f"At time {exact(round(float(asked['time']), 3))}, request {asked['request']} asks for "
            f"{self.rate(asked['bandwidth'])} from {self.route(asked['first'], asked['last'])}, "
            f"{stay}."
        )
        if asked["channel"] < 0:
            return f"{text} It is blocked. {self._why(step)}"
        own = live[live["request"] == asked["request"]]
        places = ", then ".join(self.place(piece["channel"], piece["size"]) for piece in own)
        text += f" It gets {places or self.place(asked['channel'], asked['size'])}"
        if len(own) and own["group"][0] >= 0:
            text += f" ({group_name(self.replay.groups[own['group'][0]])})"
        moved = set(live["request"][live["since"] == step].tolist()) - {asked["request"]}
        if moved and step:
            text += f", after {plural(len(moved), 'connection')} moved"
        return text + "."

    def group_for(self, step: int) -> Group | None:
        """Return where adamy-erlebach wants a request, on a plain line that started empty."""
        replay, asked = self.replay, self.replay.steps[step]
        live = replay.live(step)
        live = live[live["request"] != asked["request"]]
        is_plain = not replay.cuts and live["request"].all() and replay.present.all()
        if self.summary["scenario"]["policy"] != "adamy-erlebach" or not is_plain:
            return None
        if 2 * asked["size"] <= replay.units:
            return Group("small", None)
        levels = np.array([replay.groups[own].level or 0 for own in live["group"]], int)
        links = np.arange(asked["first"], asked["last"])[:, None]
        crossing = (live["first"] <= links) & (links < live["last"]) & (levels > 0)
        fitting = (m for m in itertools.count(1) if (crossing & (levels <= m)).sum(1).max() < m)
        return Group("large", next(fitting))

    def _why(self, step: int) -> str:
        stops, noun = self.replay.stops(step), noun_of(self.summary)
        if all(stop.cause == "edge" for stop in stops):
            return "Nothing carries that rate so far within the band."
        links = Counter(stop.first for stop in stops if stop.cause == "full")
        parts = [
            f"The link from {self.route(link, link + 1)} stops {plural(count, noun)}"
            + f", and other links stop {links.total() - count:,}" * (len(links) > 1)
            + "."
            for link, count in links.most_common(1)
        ]
        if group := self.group_for(step):
            parts.insert(
                0, f"No channel of its group ({group_name(group)}) has room, and none is empty."
            )
        if absent := sum(stop.cause == "absent" for stop in stops):
            verb = "is" if absent == 1 else "are"
            parts.append(f"{plural(absent, noun)} {verb} missing somewhere on the route.")
        if roomy := sum(stop.cause == "room" for stop in stops):
            parts.append(f"On {plural(roomy, noun)} there is room, but {self._barrier}.")
        return " ".join(parts)

    @cached_property
    def _barrier(self) -> str:
        """Why room may be of no use."""
        scenario, causes = self.summary["scenario"], []
        if self.replay.groups or "bisection" in scenario["policy"]:
            causes.append("the policy keeps it for another class or level")
        if scenario.get("crosstalk"):
            causes.append("the crosstalk would be too high")
        if scenario.get("switching") == "fiber":
            causes.append("another section has none on that wavelength")
        return ", or ".join(causes) or "the policy does not use it"

    def stop(self, stop: Stop, size: int) -> list[str]:
        """Return the lines that say why a request of this size could not have that channel."""
        place, link = self.place(stop.channel, size), self.route(stop.first, stop.last)
        if stop.cause == "edge":
            return [f"From {self.place(stop.channel)}, it would pass the edge of the band"]
        if stop.cause == "room":
            return [f"There is room on {place},", f"but {self._barrier}"]
        if stop.cause == "absent":
            return [f"The link from {link}", f"does not have {place}"]
        if self.replay.in_slots or not stop.free:
            return [f"The link from {link}", f"has no room on {place}"]
        free = self.rate(stop.free / self.replay.units * capacity_of(self.summary))
        return [f"The link from {link}", f"has only {free} free on {place}"]
