"""Files that are packed with gzip, bzip2 or xz, and the limit on what they unpack to."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from io import BytesIO

_GZIP = re.compile(rb"\x1f\x8b")  # the first bytes of a gzip file
_BZIP2 = re.compile(rb"BZh\d(?:1AY&SY|\x17rE8P\x90)")  # a first block, or an empty stream's end
_XZ = re.compile(rb"\xfd7zXZ")  # the first bytes of an xz file
_PADDING = re.compile(rb"\0*")  # zero bytes, which may stand between streams
_PACKED_PIECE = 2**16  # bytes fed to a decompressor at a time; a convention
_UNPACKED_PIECE = 2**24  # bytes unpacked between two checks of the limit; a convention


def require_within(size: int, limit: int, what: str = "unpacks to more") -> None:
    """Refuse a file whose `size` in bytes is over the `limit`. `what` is the error's verb."""
    if size > limit:
        raise ValueError(
            f"the file {what} than the limit of {limit / 1e9:g} GB; "
            "use a sample of the runs, or load them yourself in Python and call analyze"
        )


def unpacked(data: bytes, limit: int) -> bytes:
    """Decompress gzip, bzip2 or xz data, up to `limit` bytes. Return other data as it is."""
    if _GZIP.match(data):
        pieces = _decompress_gzip_in_pieces(data)
    elif _BZIP2.match(data):
        pieces = _stream_pieces(data, bz2.BZ2Decompressor)
    elif _XZ.match(data):
        pieces = _stream_pieces(data, lzma.LZMADecompressor)
    else:
        return data
    whole = BytesIO()
    try:
        for piece in pieces:
            require_within(whole.tell() + len(piece), limit)
            whole.write(piece)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise ValueError("this compressed file is damaged or cut short; copy it again") from None
    return whole.getvalue()


def _decompress_gzip_in_pieces(data: bytes) -> Iterator[bytes]:
    with gzip.open(BytesIO(data)) as file:
        while piece := file.read(_UNPACKED_PIECE):
            yield piece


def _stream_pieces(
    data: bytes, new_stream: Callable[[], bz2.BZ2Decompressor | lzma.LZMADecompressor]
) -> Iterator[bytes]:
    """Yield the decompressed pieces of all streams. `bz2.open` would stop silently at a bad one."""
    position = 0
    while position < len(data):
        stream = new_stream()
        while not stream.eof:
            packed = b""
            if stream.needs_input:
                packed = data[position : position + _PACKED_PIECE]
                if not packed:
                    raise EOFError
            position += len(packed)
            yield stream.decompress(packed, _UNPACKED_PIECE)
        position -= len(stream.unused_data)
        if padding := _PADDING.match(data, position):
            position = padding.end()
