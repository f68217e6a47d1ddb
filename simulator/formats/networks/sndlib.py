"""SNDlib's native text format: sections of nodes, links and demands."""

import re
import unicodedata

from simulator.formats.networks.graphs import Place, by_great_circle
from simulator.tables.reading import Reading, blaming
from topologies.errors import InputError, quote
from topologies.network import Demand, Link, Network
from traffic_models.quantities import parse_number

_ENTRY = re.compile(r"([^\s()]+)\s*(?:\(\s*([^\s()]+)\s+([^\s()]+)\s*\)(.*))?")


def from_native(reading: Reading, name: str, text: str) -> Network:
    sites: dict[str, int] = {}
    places: list[Place | None] = []
    links: list[Link] = []
    demands: list[Demand] = []

    def ends(entry: re.Match[str]) -> tuple[int, int]:
        for node in (entry[2], entry[3]):
            if node not in sites:
                raise InputError(f"unknown node {quote(node)} in {quote(entry[0])}")
        return sites[entry[2]], sites[entry[3]]

    section = None
    for number, raw in enumerate(unicodedata.normalize("NFC", text).split("\n"), 1):
        line = raw.partition("#")[0].strip()
        if section is None:
            if opening := re.fullmatch(r"(NODES|LINKS|DEMANDS)\s*\(", line):
                section = opening[1]
            elif re.match(r"(NODES|LINKS|DEMANDS)\s*\(\s*[^\s)]", line):
                raise InputError(f"row {number}: each entry needs a line of its own")
        elif line == ")":
            section = None
        elif line:
            with blaming(f"row {number}"):
                entry = _ENTRY.fullmatch(line)
                if not entry or (section == "DEMANDS" and len((entry[4] or "").split()) < 2):
                    raise InputError(f"{quote(line)} is not an entry of {section}")
                if section == "NODES":
                    if sites.setdefault(entry[1], len(places)) != len(places):
                        raise InputError(f"node {quote(entry[1])} is listed twice")
                    places.append(
                        (parse_number(entry[2]), parse_number(entry[3])) if entry[2] else None
                    )
                elif section == "LINKS":
                    links.append((*ends(entry), None))
                else:  # the routing unit comes before the demand's value
                    demands.append((*ends(entry), parse_number(entry[4].split()[1])))
    if section:
        raise InputError(f"the section {section} is not closed. Is the file cut short?")
    return Network(list(sites), by_great_circle(reading, name, links, places), demands)
