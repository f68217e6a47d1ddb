"""Which encoding a text file has."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from simulator.tables.markdown import without_markdown
from simulator.tables.reading import Reading
from topologies.errors import InputError, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1257, 1255, 1256, 874, 932, 949, 950)),
    "gbk",
)


class NotTextError(InputError):
    """The file is binary."""


def encoding_of(reading: Reading, path: Path, data: bytes, names: Sequence[str] = ()) -> str:
    """Return an encoding that decodes `data`. `names` are words that the file may well hold."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    head = data[:4096]
    if not marked and head.count(0) > len(head) // 5:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if marked:
        if not _decodes(data, marked):
            raise InputError(f"{path}: this is not a text file, or its {marked} text is damaged")
        return marked
    if 0 in head:
        raise NotTextError(f"{path}: this is neither a text file nor a workbook")
    if data.isascii():
        reading.heeded.add("encoding")  # it is right in every code page
        return "utf-8"
    if _decodes(data, "utf-8"):
        return "utf-8"
    if reading.encoding:
        reading.heeded.add("encoding")
        if not _decodes(data, reading.encoding):
            raise InputError(f"{path}: it cannot be read with --encoding {quote(reading.encoding)}")
        return reading.encoding
    _require_one_encoding(path, data)
    return _code_page(reading, path, data, names)


def text_of(reading: Reading, path: Path, data: bytes) -> str:
    text = data.decode(encoding_of(reading, path, data))
    return without_markdown(plain_lines(text))


def plain_lines(text: str) -> str:
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        b"ab".decode(encoding, "ignore")  # refuses codecs that are not text encodings
        decoder = codecs.getincrementaldecoder(encoding)()
        for start in range(0, len(data), 2**22):
            decoder.decode(data[start : start + 2**22], final=start + 2**22 >= len(data))
    except (ValueError, LookupError):
        return False
    return True


def _require_one_encoding(path: Path, data: bytes) -> None:
    """Refuse UTF-8 with a few stray bytes: any code page would garble the rest."""
    text = data[: 2**22].decode("utf-8", "replace")
    stray = text.count("\ufffd")
    if len(re.findall("[^\x00-\x7f\ufffd]", text)) >= max(stray, 1):
        row = text[: text.find("\ufffd")].count("\n") + 1
        raise InputError(
            f"{path}: the text is UTF-8, but for a damaged letter{f' in row {row}' * bool(stray)}. "
            "Correct it, or set --encoding"
        )


def _code_page(reading: Reading, path: Path, data: bytes, names: Sequence[str]) -> str:
    """Choose a Windows code page. Nothing in a file says which, so a mere guess is announced."""
    words: dict[bytes, None] = {}
    for match in re.finditer(rb"[A-Za-z]{0,30}[\x80-\xff][@-z\x80-\xff]{0,60}", data[: 2**20]):
        words[match[0]] = None
    sample = b" ".join(list(words)[:500])
    pages = [page for page in _CODE_PAGES if _decodes(data, page)]
    foreign = [word for name in names for word in name.casefold().split() if not word.isascii()]

    def known(page: str) -> int:
        text = sample.decode(page, "replace").casefold()
        return sum(word in text for word in foreign)

    if pages and known(best := max(pages, key=known)):
        return best
    latin = [page for page in pages[:2] if page in _CODE_PAGES[:2] and _is_latin(sample, page)]
    if not latin:
        from charset_normalizer import from_bytes

        guess = from_bytes(sample, cp_isolation=pages).best() if pages else None
        latin = [guess.encoding] if guess else pages
    if not latin:
        raise InputError(f"{path}: its encoding is unknown. Save it as UTF-8, or set --encoding")
    example = next(iter(words), b"").decode(latin[0], "replace")
    reading.warn(
        f"{path.name} is not UTF-8, and was read as {latin[0]} (giving {quote(example)}). "
        "If that is wrong, set --encoding"
    )
    return latin[0]


def _is_latin(sample: bytes, page: str) -> bool:
    """Whether the words look like a Latin script: a few accented letters among plain ones."""
    text = sample.decode(page, "replace")
    run = r"[^\x00-\x7f]{4}|\b[^\x00-\x7f]{3}\b"
    symbol_in_word = r"[\u00a1-\u00af\u00b1-\u00b4\u00b6-\u00bf]\w|[a-z]\u0178"
    return not re.search(f"{run}|{symbol_in_word}", text)
