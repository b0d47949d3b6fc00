"""A zip file in which only the changed entries are compressed again. `zipfile` can't do that."""

import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import unquote
from zipfile import ZIP_DEFLATED, ZipFile

Timestamp = tuple[int, int, int, int, int, int]

NO_TIME: Timestamp = (1980, 1, 1, 0, 0, 0)
_ZIP_VERSION = 20
_UTF8_NAME = 0x800
_LOCAL_HEADER_BYTES = 30


@dataclass
class _Entry:
    name: str
    method: int
    crc: int
    size: int
    packed: bytes | memoryview
    time: Timestamp = NO_TIME

    def description(self) -> bytes:
        """The fields that an entry's own header and the directory have in common."""
        year, month, day, hour, minute, second = self.time
        return struct.pack(
            "<5H3L2H",
            *(_ZIP_VERSION, 0 if self.name.isascii() else _UTF8_NAME, self.method),
            *(hour << 11 | minute << 5 | second // 2, (year - 1980) << 9 | month << 5 | day),
            *(self.crc, len(self.packed), self.size, len(self.name.encode()), 0),
        )


class Archive:
    """The entries of a workbook's zip file.

    Names match whatever their case, slashes and percent signs, as they do for Excel.
    """

    def __init__(self, data: bytes) -> None:
        self._entries: dict[str, _Entry] = {}
        with ZipFile(io.BytesIO(data)) as source:
            for info in source.infolist():
                start = info.header_offset + _LOCAL_HEADER_BYTES
                start += sum(struct.unpack_from("<2H", data, start - 4))
                packed = memoryview(data)[start : start + info.compress_size]
                self._entries[part_key(info.filename)] = _Entry(
                    info.filename.replace("\\", "/"),
                    info.compress_type,
                    info.CRC,
                    info.file_size,
                    packed,
                    info.date_time,
                )

    def __contains__(self, name: str) -> bool:
        return part_key(name) in self._entries

    def read(self, name: str) -> bytes:
        entry = self._entries[part_key(name)]
        is_deflated = entry.method == ZIP_DEFLATED
        data = (
            zlib.decompress(entry.packed, -zlib.MAX_WBITS) if is_deflated else bytes(entry.packed)
        )
        if zlib.crc32(data) != entry.crc:
            raise zlib.error(f"{name} is damaged")
        return data

    def read_start(self, name: str, size: int) -> bytes:
        entry = self._entries[part_key(name)]
        if entry.method != ZIP_DEFLATED:
            return bytes(entry.packed[:size])
        return zlib.decompressobj(-zlib.MAX_WBITS).decompress(entry.packed, size)

    def write(self, name: str, data: bytes) -> None:
        old = self._entries.get(part_key(name))
        name, time = (old.name, old.time) if old else (name, NO_TIME)
        packed = zlib.compress(data, level=3, wbits=-zlib.MAX_WBITS)
        entry = _Entry(name, ZIP_DEFLATED, zlib.crc32(data), len(data), packed, time)
        self._entries[part_key(name)] = entry

    def remove(self, name: str) -> None:
        self._entries.pop(part_key(name), None)

    def set_time(self, name: str, time: Timestamp) -> None:
        self._entries[part_key(name)].time = time

    def pieces(self) -> Iterator[bytes | memoryview]:
        """The whole zip file, as pieces of bytes.

        The limits on reading keep it far from needing Zip64.
        """
        directory, offset = [], 0
        for entry in self._entries.values():
            description, name = entry.description(), entry.name.encode()
            start = b"PK\1\2" + struct.pack("<H", _ZIP_VERSION) + description
            directory.append(start + struct.pack("<3H2L", 0, 0, 0, 0, offset) + name)
            yield b"PK\3\4" + description + name
            yield entry.packed
            offset += _LOCAL_HEADER_BYTES + len(name) + len(entry.packed)
        yield from directory
        count, size = len(directory), sum(map(len, directory))
        yield b"PK\5\6" + struct.pack("<4H2LH", 0, 0, count, count, size, offset, 0)


def part_key(name: str) -> str:
    """A key that is the same for all spellings of the name of one part."""
    return unquote(name).replace("\\", "/").lstrip("/").casefold()
