"""A result as plain data, which is all that storage, views, plots and the report need."""

from collections.abc import Mapping
from typing import Any

from results.csv_tables import Table


class Record:
    """A JSON summary and some tables. Each table is also an attribute: `run.timeline`."""

    def __init__(self, summary: Mapping[str, Any], tables: Mapping[str, Table]) -> None:
        self.facts = dict(summary)  # to read only; `Result.summary` gives users a copy
        self.tables = dict(tables)

    def __getattr__(self, name: str) -> Table:
        tables: dict[str, Table] = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"{type(self).__name__} has no attribute or table {name!r}")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]
