"""A digest of the source, to tell what this build made from what another did."""

import functools
import hashlib
from pathlib import Path


@functools.cache
def source_digest(*packages: str) -> str:
    """Return a digest of some packages' source. Unlike the version, it moves with any edit."""
    digest = hashlib.sha256()
    for package in packages:
        for path in sorted((Path(__file__).parents[2] / package).rglob("*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
