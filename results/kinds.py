"""The result types. Each is a JSON summary and some tables, which is also how it is stored."""

import copy
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from results.csv_tables import Table
from topologies.errors import InputError, MissingExtraError, quote, suggest


class Result:
    """What all results share. Each table in `tables` is also an attribute: `run.timeline`."""

    kind: ClassVar[str]
    main_table: ClassVar[str]

    def __init__(self, summary: Mapping[str, Any], tables: Mapping[str, Table]) -> None:
        self._summary = dict(summary)
        self.tables = dict(tables)

    def summary(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        return copy.deepcopy(self._summary)

    @property
    def warnings(self) -> list[str]:
        return list(self._summary["warnings"])

    def to_pandas(self, table: str | None = None) -> Any:
        """Return a table, by default the main one, as a `pandas.DataFrame`."""
        try:
            import pandas
        except ImportError as error:
            raise MissingExtraError("to_pandas needs pandas. Run: pip install pandas") from error
        name = table or self.main_table
        if name not in self.tables:
            raise InputError(f"there is no table {quote(name)}. {suggest(name, self.tables)}")
        return pandas.DataFrame(self.tables[name])

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        plots: bool = True,
        formats: Sequence[str] = ("png",),
        force: bool = False,
    ) -> Path:
        """Write the folder that the command would. Raises `OutputError` if it holds anything."""
        from results.folder import OutputFolder
        from results.storage import store

        with OutputFolder(Path(folder), force=force) as output:
            store(self, output, formats if plots else ())
        return output.path

    def __getattr__(self, name: str) -> Table:
        tables: dict[str, Table] = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"{type(self).__name__} has no attribute or table {name!r}")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        from results.views import view_of

        return f"<{type(self).__name__}: {view_of(self).answer}>"

    def __str__(self) -> str:
        from results.views import view_of

        return view_of(self).as_text()

    def _repr_html_(self) -> str:
        from results.report import fragment

        return fragment(self)


class Run(Result):
    """One scenario, with all its replications."""

    kind = "run"
    main_table = "timeline"


class Comparison(Result):
    """Several policies on identical traffic."""

    kind = "compare"
    main_table = "compare"


class Sweep(Result):
    """A grid of scenarios."""

    kind = "sweep"
    main_table = "sweep"

    @property
    def failed(self) -> list[dict[str, Any]]:
        """The points that gave no result, each with its `values` and its `error`."""
        return copy.deepcopy(list(self._summary["failed"]))


class Plan(Result):
    """The channels for a load, or the load for some channels."""

    kind = "plan"
    main_table = "candidates"

    @property
    def channels(self) -> int:
        return int(self._summary["channels"])

    @property
    def load(self) -> float | None:
        """In Erlangs; None for a trace and for permanent connections."""
        load: float | None = self._summary["load"]
        return load


class Coloring(Result):
    """A color for each interval."""

    kind = "color"
    main_table = "assignment"

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"assignment": self.assignment.tolist()}

    @property
    def assignment(self) -> NDArray[np.int64]:
        """The color of each interval, from 1, in the order given."""
        colors: NDArray[np.int64] = self.tables["assignment"]["color"]
        return colors

    @property
    def colors(self) -> int:
        return int(self._summary["colors"])

    @property
    def lower_bound(self) -> int:
        return int(self._summary["lower_bound"])

    @property
    def optimal(self) -> bool:
        """True only when it is proved that no assignment has fewer colors."""
        return bool(self._summary["optimal"])


KINDS = {kind.kind: kind for kind in (Run, Comparison, Sweep, Plan, Coloring)}
