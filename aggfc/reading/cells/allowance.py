"""How much one run may unpack, over all its files and all their layers."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import IO

from aggfc.core import limits
from aggfc.errors import DataError


@dataclass
class Totals:
    """The bytes that a run has taken so far."""

    held: int = 0
    overpacked: int = 0
    """Out of files that grew by more than the packing ratio."""


@dataclass
class Allowance:
    """The account of one file on disk, which all that comes out of it shares."""

    totals: Totals = field(default_factory=Totals)
    packed: int = 0
    unpacked: int = 0

    def spend(self, name: str, size: int) -> None:
        self.totals.held += size
        if self.totals.held > limits.UNPACKED_BYTES:
            raise DataError(
                f"{name} takes the input over the limit of {limits.UNPACKED_BYTES:,} bytes "
                "after unpacking. Save only the part that you need."
            )

    def unpack(self, name: str, size: int) -> None:
        """Spend bytes that were not on disk: inflated, decoded or filled in."""
        self.spend(name, size)
        before, most = self.unpacked, limits.PACKING_RATIO * self.packed
        self.unpacked += size
        if self.unpacked > most:
            self.totals.overpacked += size if before > most else self.unpacked
        if self.totals.overpacked > limits.ALWAYS_UNPACKED_BYTES:
            raise DataError(
                f"{name} unpacks to more than {limits.PACKING_RATIO} times the size on disk, which "
                "is over the limit. If it really is a table, unpack it or save it as CSV."
            )

    def foresee(self, name: str, size: int) -> None:
        """Refuse at once what could not be unpacked later."""
        replace(self, totals=replace(self.totals)).unpack(name, size)

    def read(self, name: str, stream: IO[bytes], packed: bool = True) -> bytes:
        """Read in blocks, since the size that an archive declares may be false."""
        content = io.BytesIO()
        while block := stream.read(2**22):
            (self.unpack if packed else self.spend)(name, len(block))
            content.write(block)
        return content.getvalue()


@contextmanager
def memory_named(file: str) -> Iterator[None]:
    """Say that memory ran out, which a reader could otherwise take for damage."""
    try:
        yield
    except (MemoryError, OSError) as error:
        # Arrow reports some failed allocations as errors of input.
        if isinstance(error, OSError) and not re.search("(?i)memory|alloc", str(error)):
            raise
        raise DataError(
            f"There is not enough memory to read {file}. Save only the part that you need, or "
            "allow more memory."
        ) from None
