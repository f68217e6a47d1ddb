"""Every value of a scenario, declared once for flags, file keys and `Scenario` fields."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from simulator.scenario import fields


def _under(heading: str) -> Callable[[Any, str, str], Any]:
    """Return what declares a field whose flag stands under `heading` in the help."""
    return lambda default, metavar, help: Field(
        default, title=metavar, description=help, json_schema_extra={"heading": heading}
    )


HEADINGS = ("Line", "Traffic", "Length", "Files")
_line, _traffic, _length, _files = map(_under, HEADINGS)


class ClassValues(BaseModel):
    """One class of requests. What it leaves out, other than its load, comes from the scenario."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    load: fields.Positive = None
    rate: fields.Positive = None
    holding: fields.HoldingModel = None
    bandwidth: fields.BandwidthModel = None
    pairs: fields.PairsModel = None
    matrix: fields.MatrixSource = None


class Values(BaseModel):
    """The values, each checked alone. `Scenario` checks them together."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    nodes: fields.Nodes = _line(20, "N", "Nodes of the line: a number, or names as A,B,C.")
    spans: fields.Spans = _line(None, "KM,...", "Length of each link, or one for all.")
    topology: fields.Topology = _line(
        None, "FILE", "The line, or a network to cut it from. Also topohub:GROUP/NAME."
    )
    between: fields.Ends = _line(None, "A B", "Cut the shortest path from A to B.")
    channels: fields.ChannelCount = _line(
        None, "W", "Channels per fiber, or unlimited (the default)."
    )
    fibers: fields.FiberCount = _line(1, "F", "Fibers, for F x W channels.")
    cores: fields.CoreCount = _line(None, "N", "Cores of one fiber, as --fibers: 4, 7, 12 or 19.")
    crosstalk: fields.Decibels = _line(
        None, "DB", "flex: coupling of two neighboring cores over 1 km, such as -55; or none."
    )
    grid: fields.GridName = _line(
        None, "GRID", "100GHz, 50GHz or cwdm, for ITU labels; or flex, the flexible grid."
    )
    first_channel: fields.Frequency = _line(
        None, "C21", "Channel 1 on that grid, as a label, THz or nm; C21 or 1271 nm if not set."
    )
    slots: fields.SlotCount = _line(None, "S", "flex: slots per fiber; 320 if not set.")
    slot_width: fields.SlotWidth = _line(None, "GHZ", "flex: of a slot; 12.5 if not set.")
    guard_slots: fields.GuardCount = _line(
        None, "G", "flex: per connection; 1 if not set, 0 with --transponders."
    )
    modulations: fields.Modulations = _line(
        None, "TABLE", "flex: a file of format,bits,reach, or 16QAM:4:625,QPSK:2."
    )
    gsnr: bool | None = _line(None, "", "Judge each type's reach by its GSNR, from GNPy.")
    margin: fields.Margin = _line(None, "DB", "gsnr: to keep above a type's OSNR; 2 if not set.")
    equipment: fields.File = _line(None, "FILE", "gsnr: a GNPy library; its example if not set.")
    gsnr_from: fields.File = _line(None, "DIR", "gsnr: a stored result, whose figures spare GNPy.")
    transponders: fields.Catalog = _line(
        None, "FILE", "flex: a catalog of name,rate,width,reach, in place of --modulations."
    )
    switches: fields.Switches = _line(
        None, "A,B|all", "Nodes where a connection may change channel."
    )
    switching: fields.Switching = _line(
        None, "channel|fiber", "What a switch may change; channel if not set."
    )
    moves: fields.MoveCount = _line(
        None, "M", "Live connections that a request may move, to avoid a block."
    )
    capacity: fields.CapacityValue = _line(1.0, "C", "Capacity of a channel, such as 100G.")
    load: fields.Positive = _traffic(
        None, "E", "Load on the whole line in Erlangs; 100 if not set."
    )
    rate: fields.Positive = _traffic(None, "R", "Requests per unit of time, in place of --load.")
    arrivals: fields.ArrivalsModel = _traffic(
        "poisson", "SPEC", "poisson, even, bursty, batches, daily, table, growth."
    )
    holding: fields.HoldingModel = _traffic(
        "exponential:1", "SPEC", "exponential:MEAN, fixed:T, forever, lognormal, pareto, ..."
    )
    bandwidth: fields.BandwidthModel = _traffic(
        "uniform", "SPEC", "uniform:LOW:HIGH, fixed:B, choice:10=5:40=3, ethernet, otn, ..."
    )
    pairs: fields.PairsModel = _traffic("uniform", "SPEC", "uniform, hub:NODE, gravity:..., decay.")
    matrix: fields.MatrixSource = _traffic(None, "FILE", "Traffic matrix, in place of --pairs.")
    classes: Annotated[dict[str, ClassValues] | None, fields.NamedClasses] = None
    trace: fields.File = _traffic(None, "FILE", "Replay time,source,target,bandwidth,holding.")
    services: fields.File = _traffic(
        None, "FILE|DIR", "A list of services, or a design, that stays for good."
    )
    policy: fields.PolicyChoice = _line(
        "adamy-erlebach",
        "NAME",
        "adamy-erlebach, first-fit, best-fit, least-loss, weighted-loss, packing-loss, pooled, "
        "guarded[:P], bisection, guarded-bisection[:P], kierstead-trotter, narayanaswamy, "
        "most-used, least-used, random-fit, exact-fit, neighbor-loss, same-fiber, or "
        "FILE.py:FUNCTION. With --moves or --grid flex, the default is first-fit.",
    )
    requests: fields.RequestCount = _length(
        None, "N", "Requests after the warm-up; 100000 if not set, 2000 with forever."
    )
    until: fields.Moment = _length(None, "T", "End the run when the clock reaches T.")
    warmup: fields.Warmup = _length(
        None, "TIME", "Time that is not counted, or auto (the default)."
    )
    precision: fields.Share = _length(
        None, "5%", "run, sweep: go on until the blocking interval is this tight."
    )
    splitting: bool | None = _length(
        None, "", "Measure rare blocking, to --precision or 10%. A plan below 1e-5 does so unasked."
    )
    max_requests: fields.RequestCount = _length(
        100_000_000, "N", "The cap for --precision and --splitting."
    )
    seed: fields.Seed = _length(1, "S", "Fixes the traffic.")
    replications: fields.ReplicationCount = _length(1, "K", "Independent runs.")
    jobs: fields.JobCount = _length(None, "J", "Cores to use; all if not set.")
    decimal: fields.DecimalMark = _files(None, "point|comma", "Decimal mark in input files.")
    date_order: fields.DateOrder = _files(None, "dmy|mdy", "Order of day and month in input files.")
    time_unit: fields.TimeUnit = _files(None, "UNIT", "Unit of times that name none: s, min, h, d.")
    encoding: str | None = _files(None, "NAME", "Code page of input files that are not Unicode.")
    sheet: str | None = _files(None, "NAME", "Sheet to read from a workbook.")
    columns: fields.Columns = _files(
        None,
        "ROLE=HEADER,...",
        "Columns of input files, such as 'source=Von,rate=Commit (kb/s),ignore=Status'.",
    )

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**_without_none(values))
        except ValidationError as error:
            inside = error.errors()[0]["loc"][:-1]
            keys = ClassValues.model_fields if inside else Values.model_fields
            raise fields.explain(error, list(keys)) from None

    def given(self) -> dict[str, Any]:
        """Return the values that were set, and not left to their defaults."""
        given = {key: value for key, value in self if key in self.model_fields_set}
        if self.classes:
            given["classes"] = {name: _without_none(dict(c)) for name, c in self.classes.items()}
        return given

    def settled(self) -> dict[str, Any]:
        """Return the `given` values, and those that the files bring if they have been read."""
        return self.given()


def heading_of(key: str) -> str:
    """Return the heading of a field's flag."""
    extra = Values.model_fields[key].json_schema_extra
    assert isinstance(extra, dict)
    return str(extra["heading"])


def _without_none(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


FILE_KEYS = ("decimal", "date_order", "time_unit", "encoding", "sheet", "columns")
GSNR_KEYS = ("gsnr", "margin", "equipment", "gsnr_from")
#: What `design` shares with a scenario.
DESIGN_KEYS = (
    *("nodes", "spans", "topology", "between", "channels", "fibers", "grid", "first_channel"),
    *("slots", "slot_width", "switches", *GSNR_KEYS),
    *("capacity", "seed", "jobs", "decimal", "encoding", "sheet", "columns"),
)
FORECAST_KEYS = (*DESIGN_KEYS, "date_order")
GENERATED = ("load", "rate", "arrivals", "holding", "bandwidth", "pairs", "matrix", "classes")
#: What a new value makes void among the older ones.
_DISPLACES = {
    "nodes": ("topology", "between", "spans"),
    "topology": ("nodes", "spans"),
    "load": ("rate",),
    "rate": ("load",),
    "pairs": ("matrix",),
    "matrix": ("pairs",),
    "trace": (*GENERATED, "warmup", "requests", "precision"),
}


def _is_forever(holding: Any) -> bool:
    return str(getattr(holding, "name", holding)).strip().lower() == "forever"


def overridden(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """Return `old` with the values of `new`, less the old ones that these take the place of."""
    void = {key for name in _without_none(new) for key in _DISPLACES.get(name, ())}
    if new.get("topology") is None and fields.is_single(old.get("spans")):
        void.discard("spans")  # one length for all links suits any line
    if new.get("gsnr") is False:
        void |= set(GSNR_KEYS)
    if _is_forever(new.get("holding")):
        void |= {"load", "warmup"}
    return {key: value for key, value in old.items() if key not in void} | dict(new)


def displaced(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, str]:
    """Return the keys of `old` that a trace or `forever` in `new` makes void, with the reason."""
    if new.get("trace") is not None:
        keys, why = _DISPLACES["trace"], "the trace is the whole traffic"
    elif _is_forever(new.get("holding")) and new.get("rate") is None:
        keys, why = ("load", "warmup"), "with forever nothing departs, so use --rate or --requests"
    else:
        return {}
    defaults = Values.model_fields
    given = [key for key in keys if key not in new and old.get(key) is not None]
    return {key: why for key in given if str(old[key]) not in ("0.0", defaults[key].default)}
