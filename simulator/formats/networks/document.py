"""A file whose format is not known yet: as text, XML, JSON or sheets, each made on demand."""

import contextlib
import json
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from simulator.tables import workbooks
from simulator.tables.encoding import plain_lines, text_of
from simulator.tables.reading import Reading, split_sheet
from simulator.tables.sheets import Scorer, Sheet, read_sheets
from topologies import limits
from topologies.errors import InputError, quote


@contextlib.contextmanager
def malformed(kind: str) -> Iterator[None]:
    """Turn whatever a document of the wrong shape raises into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"this is not valid {kind}: {error} is missing") from None
    except (TypeError, AttributeError, IndexError, ValueError, ArithmeticError, RecursionError):
        raise InputError(f"this is not valid {kind}: an entry has the wrong form") from None


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None


class Document:
    """`xml` and `json` are None, and `text` and `sheets` empty, when the file is something else."""

    def __init__(self, reading: Reading, path: Path, data: bytes, score: Scorer) -> None:
        limits.require_within(len(data), limits.DOCUMENT_BYTES, f"bytes in {path}")
        self.reading, self.path, self.name = reading, path, split_sheet(path)[0].name
        self._data, self._score = data, score

    @cached_property
    def text(self) -> str:
        if workbooks.is_workbook(self._data):
            return ""
        if (sheet := split_sheet(self.path)[1]) is not None:
            raise InputError(f"{self.name} is no workbook, so it has no sheet {quote(sheet)}")
        if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", self._data):
            # An editor that saves as UTF-8 leaves the declaration as it was.
            for encoding in ("utf-8", declared[1].decode()):
                with contextlib.suppress(ValueError, LookupError):
                    return plain_lines(self._data.decode(encoding))
        return text_of(self.reading, self.path, self._data)

    @cached_property
    def start(self) -> str:
        """The beginning of the text, without comments."""
        return re.sub(r"(?m)^[ \t]*#.*$", "", self.text[:20_000]).lstrip()

    @cached_property
    def xml(self) -> Element | None:
        """The root element. Tags have lost their namespace."""
        if not re.match(r"<(\?xml|!--|!DOCTYPE|[\w:]+(\s+[\w:]+\s*=|\s*>\s*<))", self.start):
            return None
        try:
            root: Element = ElementTree.fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", self.text))
        except DefusedXmlException:
            raise InputError("its XML defines entities, which are not read. Remove them") from None
        except ElementTree.ParseError as error:
            raise InputError(f"this is not valid XML: {error}") from None
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        return root

    @cached_property
    def json(self) -> Any:
        return parse_json(self.text) if re.match(r'\{|\[\s*[\[{"]', self.start) else None

    @cached_property
    def sheets(self) -> list[Sheet]:
        if self.xml is not None or self.json is not None:
            return []
        return read_sheets(self.reading, self.path, self._score, data=self._data)

    def announce(self, kind: str, left_out: list[str] | None = None) -> None:
        self.reading.announce(self.name, kind, left_out or [])
