"""Lengths of links from the places of their ends, and estimates where a place is missing."""

import math
import statistics
from collections.abc import Collection, Sequence

import numpy as np

from simulator.tables.reading import Reading
from topologies.network import Link

Place = tuple[float, float]  # longitude and latitude
Doubts = dict[frozenset[int], str]

_EARTH_KM = 6372.8  # the radius that TopoHub uses, so that its lengths and ours agree
_MANY = 20  # so many real places do not all fall on whole degrees


def great_circle(a: Place, b: Place) -> float:
    east, north, other_east, other_north = map(math.radians, (*a, *b))
    across = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
    chord = math.sqrt(max(math.sin((other_north - north) / 2) ** 2 + across, 0))
    return round(2 * _EARTH_KM * math.asin(min(chord, 1)), 2)


def _on_globe(place: Place) -> bool:
    return abs(place[0]) <= 180 and abs(place[1]) <= 90


def _is_drawing(places: Sequence[Place | None]) -> bool:
    """Whether these are points of a picture. One stray among real places is a mere mistake."""
    known = [place for place in places if place]
    strays = sum(not _on_globe(place) for place in known)
    return strays > max(len(known) // 5, 1)


def _are_whole(places: Sequence[Place | None]) -> bool:
    known = [place for place in places if place]
    return len(known) >= _MANY and all(x.is_integer() and y.is_integer() for x, y in known)


def _are_circles(links: Sequence[Link], places: Sequence[Place | None]) -> bool:
    """Whether the lengths are just what the places would give as degrees."""
    return all(
        km is not None and p and q and math.isclose(km, great_circle(p, q), rel_tol=0.01, abs_tol=1)
        for p, q, km in ((places[a], places[b], km) for a, b, km in links)
    )


def with_lengths(
    reading: Reading,
    name: str,
    names: Sequence[str],
    links: Sequence[Link],
    places: Sequence[Place | None],
    junctions: Collection[int] = (),
    drawn: bool = False,
) -> tuple[list[Link], Doubts]:
    """Return links that all have a length or all have none, and the doubts about single ones."""
    hops: list[Link] = [(a, b, None) for a, b, _ in links]
    given = [km for _, _, km in links if km is not None]
    if drawn or _is_drawing(places) or (given and _are_whole(places)):
        if links and (not given or _are_circles(links, places)):
            reading.warn(
                f"{name}: its coordinates are those of a drawing, not degrees, so the links have "
                "no lengths and paths count hops"
            )
            return hops, {}
        places = [None] * len(places)
    if len(given) == len(links):
        return list(links), {}

    placed = {site: place for site, place in enumerate(places) if place and _on_globe(place)}
    circles = [great_circle(placed[a], placed[b]) for a, b, _ in links if {a, b} <= placed.keys()]
    if not given and len(set(placed.values())) < 2:
        reading.warn(f"{name} has no link lengths and no coordinates, so paths count hops")
        return hops, {}
    if _are_whole(places):
        reading.warn(
            f"{name}: its coordinates are all whole numbers, and were taken for degrees. If they "
            "are those of a drawing, the lengths mean nothing"
        )
    usual = statistics.median([km for km in given or circles if km] or [0.0])
    guessed = _among_neighbors(links, placed, len(places))
    measured: list[Link] = []
    doubts: Doubts = {}
    for a, b, km in links:
        if km is None:
            km = great_circle(guessed[a], guessed[b]) if {a, b} <= guessed.keys() else usual
            lost = [site for site in (a, b) if site not in placed]
            if any(site not in junctions for site in lost):  # it may lie anywhere
                km = max(km, usual)
            link = f"the link from {names[a]} to {names[b]}"
            if lost and given:
                doubts[frozenset((a, b))] = (
                    f"{name}: {link} has no length; {km:g} km is an estimate"
                )
            elif lost:
                who = "a junction" if lost[0] in junctions else names[lost[0]]
                doubts[frozenset((a, b))] = (
                    f"{name}: {who} has no coordinates, so the lengths of its links are estimates"
                )
            elif given:
                doubts[frozenset((a, b))] = (
                    f"{name}: {link} has no length; its great circle, {km:g} km, is an estimate"
                )
        measured.append((a, b, km))
    return measured, doubts


def _among_neighbors(
    links: Sequence[Link], placed: dict[int, Place], sites: int
) -> dict[int, Place]:
    """Put each site with no place at the mean of its neighbors, on the sphere."""
    if len(placed) in (0, sites):
        return placed
    east, north = np.radians(list(placed.values())).T
    fixed = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], 1)
    ends = np.array([link[:2] for link in links])
    ends = np.concatenate([ends, ends[:, ::-1]])
    degrees = np.bincount(ends[:, 0], minlength=sites).clip(1)[:, None]
    points = np.zeros((sites, 3))
    for _ in range(200):
        points[list(placed)] = fixed
        sums = [np.bincount(ends[:, 0], axis[ends[:, 1]], sites) for axis in points.T]
        points = np.stack(sums, 1) / degrees
    return {
        site: (math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y))))
        for site, (x, y, z) in enumerate(points.tolist())
        if x or y or z
    } | placed
