"""MATLAB files: version 5 to 7 after MathWorks' "MAT-File Format", and version 7.3, which is HDF5.

`scipy.io.loadmat` allocates whatever a header or a compressed variable claims, so we walk version 5 ourselves.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from atriascope.arrays import Floats
from atriascope.errors import AtriascopeError
from atriascope.formats import limits
from atriascope.formats.disk import cannot_read, damaged, first_bytes
from atriascope.formats.matrices import Matrix, from_variables, two_dimensions
from atriascope.formats.unknowns import Given
from atriascope.recording.recording import Recording

_HEADER_BYTES = 128
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED, _UTF_8 = 14, 15, 16
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_COMPLEX_OR_LOGICAL = 0x0A00
_MAX_DEPTH = 4
_MAX_ELEMENTS = 10_000
"""Of variables, cells or characters in one place. Lead names and units are far fewer."""

_Found = Iterator[tuple[str, Matrix | list[str]]]


def read_matlab(path: Path, given: Given) -> Recording:
    header = first_bytes(path, _HEADER_BYTES)
    if header.startswith(b"MATLAB 7.3"):
        with _hdf5(path) as file:
            variables = dict(_hdf5_variables(path, file, "", [_MAX_ELEMENTS]))
        return from_variables(path, variables, given)
    limits.check_bytes(path, limits.MAX_FILE_BYTES, "a MAT file before version 7.3")
    reader = _Version5(path, ">" if header[126:] == b"MI" else "<")
    try:
        variables = dict(reader.variables(memoryview(path.read_bytes())[_HEADER_BYTES:]))
    except (struct.error, zlib.error, ValueError, KeyError) as error:
        raise damaged(path, "a variable is cut short or malformed") from error
    return from_variables(path, variables, given)


class _Version5:
    def __init__(self, path: Path, order: str) -> None:
        self.path, self.order = path, order
        self.room = limits.MAX_FILE_BYTES

    def variables(self, raw: memoryview) -> _Found:
        for kind, body in self._elements(raw):
            if kind == _COMPRESSED:
                kind, body = self._inflated(body)
            if kind == _MATRIX:
                yield from self._array(body, "", 0)

    def _elements(self, raw: memoryview) -> list[tuple[int, memoryview]]:
        elements: list[tuple[int, memoryview]] = []
        at = 0
        while at + 8 <= len(raw) and len(elements) < _MAX_ELEMENTS:
            kind, size = struct.unpack_from(f"{self.order}II", raw, at)
            if kind >> 16:  # Up to four bytes share the eight of their tag.
                elements.append((kind & 0xFFFF, raw[at + 4 : at + 4 + min(kind >> 16, 4)]))
                size = 0
            else:
                elements.append((kind, raw[at + 8 : at + 8 + size]))
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        return elements

    def _inflated(self, packed: memoryview) -> tuple[int, memoryview]:
        stream = zlib.decompressobj()
        kind, size = struct.unpack(f"{self.order}II", stream.decompress(packed, 8))
        self.room -= size
        if self.room < 0:
            raise AtriascopeError(
                f"{self.path.name} unpacks to over {limits.MAX_FILE_BYTES // 10**6} MB, the limit for a MAT file "
                "before version 7.3. Save the signal alone, or with -v7.3."
            )
        body = stream.decompress(stream.unconsumed_tail, size + 1)
        if not stream.eof and len(body) <= size:
            raise zlib.error("the stream is cut short")
        return kind, memoryview(body)[:size]

    def _array(self, body: memoryview, name: str, depth: int) -> _Found:
        parts = self._elements(body)
        if len(parts) < 4 or depth > _MAX_DEPTH:
            return
        (flags,) = struct.unpack_from(f"{self.order}I", parts[0][1])
        kind, content = flags & 0xFF, parts[3:]
        if kind not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
            return
        sides = np.frombuffer(parts[1][1], f"{self.order}i4")[:32].tolist()
        name = name or bytes(parts[2][1]).decode("latin-1")
        if not name or not sides or (shape := two_dimensions(sides[::-1])) is None:
            return
        if kind in _NUMERIC and not flags & _COMPLEX_OR_LOGICAL:
            yield name, Matrix.of(np.frombuffer(content[0][1], self.order + _TYPES[content[0][0]]).reshape(shape))
        elif kind == _CHAR and math.prod(shape) <= _MAX_ELEMENTS:
            code, raw = content[0]
            wide = "utf-16-le" if self.order == "<" else "utf-16-be"
            text = bytes(raw).decode({_UTF_8: "utf-8", 1: "latin-1", 2: "latin-1"}.get(code, wide), "replace")
            yield name, [text[row :: sides[0]].strip(" \0") for row in range(sides[0])]
        elif kind == _CELL:
            cells = [next(self._array(cell, name, depth + 1), ("", [""]))[1] for _, cell in content]
            if all(isinstance(cell, list) for cell in cells):
                yield name, [cell[0] for cell in cells if isinstance(cell, list)]
            elif len(cells) == 1:
                yield name, cells[0]
        elif kind == _STRUCT and shape == (1, 1) and len(content) > 2:
            (width,) = struct.unpack_from(f"{self.order}i", content[0][1])
            fields = bytes(content[1][1]).decode("latin-1")
            for index, (_, value) in enumerate(content[2:]):
                field = fields[index * width :][:width].split("\0")[0]
                yield from self._array(value, f"{name}.{field}", depth + 1)


@contextmanager
def _hdf5(path: Path) -> Iterator[Any]:
    import h5py

    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (FileNotFoundError, PermissionError) as error:
        raise cannot_read(path, error) from error
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise damaged(path, f"it is not valid HDF5 ({str(error)[:120]})") from error


def _hdf5_variables(path: Path, group: Any, prefix: str, room: list[int]) -> _Found:
    """Only what is stored in this very file: no link and no external or virtual dataset is followed."""
    import h5py

    for key in group:
        room[0] -= 1
        if room[0] < 0:
            return
        if key.startswith("#") or not isinstance(group.get(key, getlink=True), h5py.HardLink):
            continue
        item, name = group[key], prefix + key
        if isinstance(item, h5py.Group) and name.count(".") < _MAX_DEPTH:
            yield from _hdf5_variables(path, item, f"{name}.", room)
        elif _is_stored(item) and (shape := two_dimensions(item.shape)):
            kind = item.attrs.get("MATLAB_class", b"double")
            if kind == b"char":
                yield name, _hdf5_text(item)
            elif kind == b"cell" and item.size <= limits.MAX_CHANNELS:
                yield name, ["".join(_hdf5_text(group.file[cell])[:1]) for cell in item[()].ravel()]
            elif item.dtype.kind in "iuf" and kind not in (b"logical", b"string") and item.ndim in (1, 2):
                # Chunks that were never written take no room, so a small file can claim any size.
                if item.nbytes > 2000 * path.stat().st_size:
                    raise damaged(path, f"{name} claims {item.nbytes:,} bytes, far more than the file holds")
                yield name, _hdf5_matrix(path, item.name, item.shape if item.ndim == 2 else shape)


def _is_stored(item: Any) -> bool:
    is_dataset = hasattr(item, "is_virtual") and item.shape is not None
    return is_dataset and not item.external and not item.is_virtual and "MATLAB_empty" not in item.attrs


def _hdf5_text(item: Any) -> list[str]:
    if not _is_stored(item) or item.size > _MAX_ELEMENTS or item.dtype.kind != "u" or item.ndim != 2:
        return []
    return [row.astype("<u2").tobytes().decode("utf-16-le", "replace").strip(" \0") for row in item[()].T]


def _hdf5_matrix(path: Path, name: str, shape: tuple[int, int]) -> Matrix:
    def read(rows: slice, columns: slice) -> Floats:
        with _hdf5(path) as file:
            return file[name][rows, columns] if file[name].ndim == 2 else file[name][columns][None]

    return Matrix(shape, read)
