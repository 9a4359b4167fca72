"""Bytes: compression, encodings, and blocks of whole lines."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from io import BufferedIOBase, BufferedReader, RawIOBase
from itertools import chain
from typing import Any

import numpy as np

from sparsest._lib.arrays import Ints
from sparsest.errors import InputError

BLOCK_BYTES = 1 << 21
LONGEST_LINE = 4_000_000
# A spreadsheet may pad its export to 1,048,576 rows.
LONGEST_BLANK_RUN = 2_000_000, 100_000_000  # in lines, and in bytes
_BLANKS = b" \t\r\n,;|"
_SKIPPED_RUN = 1000
HEAD_BYTES = 4096
# How many lines a quoted cell may span and still be kept whole at the end of a block.
_LONGEST_RECORD = 200
_FIRST_LINES = 20
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class _Rejoined(RawIOBase):
    """A stream with the bytes already taken from it put back in front."""

    def __init__(self, head: bytes, rest: BufferedIOBase) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._head:
            return self._rest.readinto(buffer)
        taken, self._head = self._head[: len(buffer)], self._head[len(buffer) :]
        buffer[: len(taken)] = taken
        return len(taken)


class _QuickGzip(RawIOBase):
    """Gzip through ISA-L, which takes well under half of zlib's time, with zlib's errors."""

    def __init__(self, stream: BufferedIOBase) -> None:
        self._file = import_module("isal.igzip").IGzipFile(fileobj=stream, mode="rb")
        self._damage = import_module("isal.isal_zlib").error

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            return int(self._file.readinto(buffer))
        except self._damage as error:
            raise zlib.error(str(error)) from None


def look_ahead(stream: BufferedIOBase) -> tuple[bytes, BufferedIOBase]:
    """Return the first bytes of a stream, which may be a pipe, and the whole stream again."""
    head = stream.read(HEAD_BYTES)
    return head, BufferedReader(_Rejoined(head, stream))


def decompressor(head: bytes, stream: BufferedIOBase) -> BufferedIOBase | None:
    """Return the decompressed stream, or None if `head` shows no compression."""
    if head.startswith(b"\x1f\x8b"):
        return (
            BufferedReader(_QuickGzip(stream))
            if find_spec("isal")
            else gzip.GzipFile(fileobj=stream)
        )
    if re.match(rb"BZh\d1AY&SY", head):
        return bz2.BZ2File(stream)
    if head.startswith(b"\xfd7zXZ\x00"):
        return lzma.LZMAFile(stream)  # type: ignore[arg-type]
    return None


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _transcoded(pieces: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(pieces, encoding):
            yield text.encode()
    except UnicodeError:
        raise InputError(
            f"the text is cut short or is not valid {encoding.upper()}: save it again as UTF-8."
        ) from None


def _not_text() -> InputError:
    return InputError(
        "the file holds binary data of no known format, or is damaged: pass a text table, "
        "Parquet, .npy, .xlsx, NIfTI (a .hdr beside its .img), CIFTI or GIFTI."
    )


def _text_pieces(head: bytes, stream: BufferedIOBase) -> Iterator[bytes]:
    """Yield the stream in an encoding that extends ASCII, with a line feed in each line end."""
    pieces: Iterator[bytes] = iter(lambda: stream.read(BLOCK_BYTES), b"")
    if encoding := _wide_encoding(head):
        pieces = _transcoded(pieces, encoding)
    first = next(pieces, b"").removeprefix(codecs.BOM_UTF8)
    if len(_CONTROL.findall(first[:HEAD_BYTES])) > 2 + min(len(first), HEAD_BYTES) // 50:
        raise _not_text()
    carriage_returns = b"\n" not in first and b"\r" in first[:-1]
    for piece in chain([first], pieces):
        if b"\0" in piece:
            raise _not_text()
        yield piece.replace(b"\r", b"\n") if carriage_returns else piece


def decode(data: bytes) -> str:
    """Return bytes as UTF-8, or else as Windows-1252.

    Every Windows code page agrees on digits and delimiters, so a wrong guess garbles names only.
    """
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


@dataclass(frozen=True)
class Lines:
    """Whole lines: their bytes, the number of the first, and how many there are."""

    data: bytes
    first_line: int
    n_lines: int

    @cached_property
    def starts(self) -> Ints:
        """The offset of each line, and then of the end."""
        return np.append(0, np.flatnonzero(np.frombuffer(self.data, np.uint8) == ord("\n")) + 1)

    def head(self, n_lines: int) -> "Lines":
        """Return at most the first `n_lines` lines."""
        n_lines = min(n_lines, self.n_lines)
        return Lines(self.data[: self.starts[n_lines]], self.first_line, n_lines)

    def from_line(self, line: int) -> "Lines":
        """Return the block without the lines before `line`."""
        skipped = min(max(line - self.first_line, 0), self.n_lines)
        data = self.data[self.starts[skipped] :]
        return Lines(data, self.first_line + skipped, self.n_lines - skipped)


def _count_of(character: str, data: bytes) -> int:
    """Return how often an ASCII character occurs, several times faster than bytes.count."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(character)))


def _whole_records(block: Lines) -> int:
    """Return how many lines to take so as not to stop inside a quoted cell."""
    quotes = _count_of('"', block.data) if b'"' in block.data else 0
    for taken in range(block.n_lines, max(block.n_lines - _LONGEST_RECORD, 0), -1):
        if quotes % 2 == 0:
            return taken
        quotes -= block.data.count(b'"', block.starts[taken - 1], block.starts[taken])
    # The odd quote is too far back to open a cell, unless the block is short.
    return (
        0 if block.n_lines < _LONGEST_RECORD and len(block.data) < LONGEST_LINE else block.n_lines
    )


def _refuse_long_lines(block: Lines, unfinished: bytes) -> None:
    if max(len(block.data), len(unfinished)) <= LONGEST_LINE:
        return
    lengths = np.append(np.diff(block.starts) - 1, len(unfinished))
    if lengths.max() > LONGEST_LINE:
        raise InputError(
            f"line {block.first_line + np.argmax(lengths > LONGEST_LINE)} is longer than the limit "
            f"of {LONGEST_LINE:,} bytes: pass a table with one measurement on each line."
        )


def line_blocks(head: bytes, stream: BufferedIOBase) -> Iterator[Lines]:
    """Yield a text stream in blocks of whole lines. The last line gets a line feed if need be.

    A long run of blank lines at the end of a block is dropped unparsed.
    """
    run_lines = run_bytes = 0
    for block in _blocks(head, stream):
        end = len(block.data.rstrip(_BLANKS))
        blank = block.data.count(b"\n", end) - (end > 0)
        if end:
            run_lines = run_bytes = 0
        run_lines, run_bytes = run_lines + blank, run_bytes + len(block.data) - end
        if run_lines > LONGEST_BLANK_RUN[0] or run_bytes > LONGEST_BLANK_RUN[1]:
            raise InputError(
                "the run of blank lines from line {:,} is over the limit of {:,} lines or {:,} "
                "bytes: remove it.".format(
                    block.first_line + block.n_lines - run_lines, *LONGEST_BLANK_RUN
                )
            )
        if blank <= _SKIPPED_RUN:
            yield block
        elif end or block.first_line == 1:
            data = block.data[: block.data.index(b"\n", end) + 1]
            yield Lines(data, block.first_line, max(block.n_lines - blank, 1))


def _blocks(head: bytes, stream: BufferedIOBase) -> Iterator[Lines]:
    line, carried = 1, b""
    pieces = _text_pieces(head, stream)
    following = next(pieces, None)
    while following is not None:
        data, following = carried + following, next(pieces, None)
        if following is None:
            data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
            data += b"" if data.endswith(b"\n") else b"\n"
        cut = data.rfind(b"\n") + 1
        block, carried = Lines(data[:cut], line, _count_of("\n", data)), data[cut:]
        _refuse_long_lines(block, carried)
        if following is not None:
            if line == 1 and block.n_lines < _FIRST_LINES and len(data) < 8 * LONGEST_LINE:
                carried = data  # The header is found from the first block, however wide the rows.
                continue
            if (taken := _whole_records(block)) < block.n_lines:
                block, carried = block.head(taken), data[block.starts[taken] :]
        if block.n_lines:
            yield block
        line += block.n_lines
