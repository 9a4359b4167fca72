import hashlib
import json
import math
import os
import pickle
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

from sparsest import InputError, Sketch
from sparsest.data import Scores
from sparsest.sketch import is_sketch_file
from sparsest.zscores import ZScores

FIXTURES = Path(__file__).parent / "fixtures"
MAGIC = b"\x89SPARSEST SKETCH\r\n\x1a\n"
TABLES = ("plain", "bounded", "low", "high", "negative", "smallest")
ZERO, INFINITE = -(2**21), 2**21


def t_statistics():
    plain = [0.0, 0.3, -0.3, 1.7, -2.5, 1e300, -math.inf, math.nan]
    bounded = ZScores([3.0, -0.1], low=[2.9, 0.0], high=[3.1, math.inf])
    first = Sketch.from_values(plain, nan_policy="omit", df=41.8, remarks=["Z\u00fcrich."])
    return first + Sketch.from_values(bounded, df=41.8, remarks=["A remark."])


def one_sided():
    return Sketch.from_values(ZScores([-1.7, 0.0, 2.5, math.inf], origin="one_sided_p"))


# The files were written by the first release, and must never be written again.
VERSION_1 = {
    "version-1-t.sketch": (
        t_statistics,
        {"origin": "z", "df": 41.8, "n_missing": 1, "remarks": ["A remark.", "Z\u00fcrich."]},
        {
            "plain": {ZERO: 1, -1779: 2, 783: 1, 1353: 1, 1020496: 1, INFINITE: 1},
            "bounded": {-3402: 1, 1623: 1},
            "low": {ZERO: 1, 1572: 1},
            "high": {1671: 1, INFINITE: 1},
            "negative": {-3402: 1, -1779: 1, 1353: 1, INFINITE: 1},
            "smallest": {0.3: 2, 1.7: 1, 2.5: 1, 1e300: 1},
        },
    ),
    "version-1-one-sided.sketch": (
        one_sided,
        {"origin": "one_sided_p", "df": None, "n_missing": 0, "remarks": []},
        {
            "plain": {ZERO: 2, 1353: 1, INFINITE: 1},
            "bounded": {},
            "low": {},
            "high": {},
            "negative": {783: 1},
            "smallest": {2.5: 1},
        },
    ),
}


def parse(data):
    """Read a file from its description in docs/sketch.md alone."""
    assert data[:20] == MAGIC
    assert hashlib.sha256(data[:-32]).digest() == data[-32:]
    assert struct.unpack("<IQ", data[20:32]) == (1, len(data) - 64)
    line, rest = zlib.decompress(data[32:-32]).split(b"\n", 1)
    header, tables = json.loads(line), {}
    rows = header.pop("rows")
    for name in TABLES:
        size = rows[name]
        layout = f"<{size}{'d' if name == 'smallest' else 'q'}{size}q"
        numbers, rest = struct.unpack_from(layout, rest), rest[16 * size :]
        keys = numbers[:size] if name == "smallest" else np.cumsum(numbers[:size]).tolist()
        tables[name] = dict(zip(keys, numbers[size:], strict=True))
    assert not rest
    return header, tables


def assemble(header, tables, version=1):
    rows = {name: len(table) for name, table in tables.items()}
    body = json.dumps({"rows": rows} | header).encode() + b"\n"
    for name, table in tables.items():
        keys = np.array(list(table), "<f8" if name == "smallest" else "<i8")
        body += (keys if name == "smallest" else np.diff(keys, prepend=0)).tobytes()
        body += np.array(list(table.values()), "<i8").tobytes()
    body = zlib.compress(body)
    data = MAGIC + struct.pack("<IQ", version, len(body)) + body
    return data + hashlib.sha256(data).digest()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.sketch"


@pytest.mark.parametrize("name", VERSION_1)
def test_version_1_files_are_read_and_written_for_good(name, path):
    make, header, tables = VERSION_1[name]
    assert parse((FIXTURES / name).read_bytes()) == (header, tables)
    assert Sketch.load(FIXTURES / name) == make()
    make().save(path)
    assert parse(path.read_bytes()) == (header, tables)
    path.write_bytes(assemble(header, tables))
    assert Sketch.load(path) == make()


def test_features_are_an_optional_field_of_version_1(path):
    genes = Sketch.from_values(Scores([1.5, -0.2], features="genes"))
    genes.save(path)
    header, tables = parse(path.read_bytes())
    assert header.pop("features") == Sketch.load(path).features == "genes"
    assert Sketch.load(path) == genes == pickle.loads(pickle.dumps(genes))
    path.write_bytes(assemble(header, tables))
    assert Sketch.load(path) == Sketch.from_values([1.5, -0.2])
    path.write_bytes(assemble(header | {"features": 3}, tables))
    with pytest.raises(InputError, match="damaged"):
        Sketch.load(path)


def test_a_file_without_the_field_tells_its_features_by_a_remark(path):
    _, header, tables = VERSION_1["version-1-one-sided.sketch"]
    remark = "These are voxels of an image."
    path.write_bytes(assemble(header | {"remarks": [remark]}, tables))
    assert (Sketch.load(path).features, Sketch.load(path).remarks) == ("voxels", (remark,))


def test_a_pickle_of_the_first_release_opens_whole():
    assert pickle.loads((FIXTURES / "0.1.0-t.pickle").read_bytes()) == t_statistics()


@pytest.mark.parametrize("n", [0, 1_000_000])
def test_a_round_trip_loses_nothing_in_a_small_file(n, path):
    sketch = Sketch.from_values(np.random.default_rng(0).standard_normal(n))
    sketch.save(str(path))
    assert is_sketch_file(path)
    assert Sketch.load(path) == sketch
    assert path.stat().st_size < 100_000


def test_every_changed_or_missing_byte_is_noticed(path):
    data = (FIXTURES / "version-1-t.sketch").read_bytes()
    flipped = [data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :] for at in range(len(data))]
    for damaged in [*flipped, *(data[:at] for at in range(len(data))), data + b"\0"]:
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"damaged|not a sketch file|newer"):
            Sketch.load(path)


@pytest.mark.parametrize(
    ("header", "tables"),
    [
        ({"origin": "q"}, {}),
        ({"df": -1}, {}),
        ({"df": "3"}, {}),
        ({"n_missing": 0.5}, {}),
        ({"remarks": "text"}, {}),
        ({"rows": []}, {}),
        ({"rows": dict.fromkeys(TABLES, 10**30)}, {}),
        ({"rows": dict.fromkeys(TABLES, 0)}, {}),
        ({}, {"bounded": {5: -1, 6: 3}}),
        ({}, {"bounded": {6: 1, 5: 1}}),
        ({}, {"bounded": {5: 1, 2**20 + 1: 1}}),
        ({}, {"low": {5: 1}}),
        ({}, {"negative": {5: 99}}),
        ({}, {"plain": {5: 2**62, 6: 2**62}}),
        ({}, {"smallest": {math.nan: 1}}),
        ({}, {"smallest": {0.3: 99}}),
    ],
)
def test_inconsistent_contents_are_refused_whatever_the_checksum(header, tables, path):
    _, good_header, good_tables = VERSION_1["version-1-t.sketch"]
    path.write_bytes(assemble(good_header | header, good_tables | tables))
    with pytest.raises(InputError, match="inconsistent"):
        Sketch.load(path)


def test_a_newer_file_asks_for_an_upgrade(path):
    path.write_bytes(assemble(*VERSION_1["version-1-t.sketch"][1:], version=2))
    with pytest.raises(InputError, match=r"version 2.*upgrade"):
        Sketch.load(path)


def test_foreign_and_absent_files_are_refused(path):
    for absent in (path, path.parent):
        assert not is_sketch_file(absent)
        with pytest.raises(InputError, match="cannot be read"):
            Sketch.load(absent)
    path.write_text("z\n0.3\n")
    assert not is_sketch_file(path)
    with pytest.raises(InputError, match="not a sketch file"):
        Sketch.load(path)
    with pytest.raises(InputError, match="file name"):
        Sketch.load(3)


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(step, path, monkeypatch):
    one_sided().save(path)

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, step, interrupt)
    with pytest.raises(KeyboardInterrupt):
        t_statistics().save(path)
    assert list(path.parent.iterdir()) == [path]
    assert Sketch.load(path) == one_sided()


def test_saving_keeps_a_link_and_the_permissions(path):
    one_sided().save(path)
    path.chmod(0o640)
    link = path.with_name("link")
    link.symlink_to(path)
    t_statistics().save(link)
    assert link.is_symlink()
    assert (Sketch.load(path), path.stat().st_mode & 0o777) == (t_statistics(), 0o640)


def test_an_unusable_place_is_named(path):
    with pytest.raises(InputError, match="cannot be written"):
        one_sided().save(path / "below.sketch")
    with pytest.raises(InputError, match="not a regular file"):
        one_sided().save(path.parent)
