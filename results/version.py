"""The product's version, and that of the files it stores."""

import functools
import hashlib
from pathlib import Path

VERSION = "0.1.0"
FORMAT = 1


@functools.cache
def source_digest(*packages: str) -> str:
    """Return a digest of some packages' source. Unlike VERSION, it moves with any edit."""
    digest = hashlib.sha256()
    for package in packages:
        for path in sorted((Path(__file__).parents[1] / package).rglob("*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
