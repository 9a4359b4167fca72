"""Gzip reads the same, and fails the same, with ISA-L and without it."""

import gzip

import numpy as np
import pytest

from sparsest import InputError
from sparsest.io.formats import streams

VALUES = np.random.default_rng(0).normal(size=3000)
TEXT = "\n".join(["z", *map(repr, VALUES.tolist())]).encode()
PACKED = gzip.compress(TEXT)


@pytest.fixture(autouse=True, params=["as installed", "zlib"])
def decompressor(request, monkeypatch):
    if request.param == "zlib":
        monkeypatch.setattr(streams, "find_spec", lambda name: None)


def test_members_are_joined_as_bgzip_writes_them(read):
    parts = [TEXT[start : start + 5000] for start in range(0, len(TEXT), 5000)]
    members = b"".join(map(gzip.compress, [*parts, b""]))
    np.testing.assert_array_equal(read(members).values, VALUES)


@pytest.mark.parametrize("place", [5, 12, 500, len(PACKED) // 2, len(PACKED) - 6])
def test_a_cut_file_is_refused(read, place):
    with pytest.raises(InputError, match="cut short"):
        read(PACKED[:place])


@pytest.mark.parametrize("place", [10, 12, 500, len(PACKED) // 2, len(PACKED) - 6])
def test_a_damaged_file_is_refused(read, place):
    with pytest.raises(InputError, match="damaged"):
        read(PACKED[:place] + b"\xff\xff" + PACKED[place + 2 :])
