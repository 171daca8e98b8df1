"""From any encoding to UTF-8."""

import codecs
import re
import warnings

from ..._spelling import Message, Option

# The encoding that each mark announces. UTF-32 is first, since its mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE_BYTES = 100_000  # the encoding is judged from this much of a file; a convention
_ZEROS_IN_HIGH_BYTES = 0.5  # in UTF-16, a larger share of the high bytes is zero; a convention
_ZEROS_IN_LOW_BYTES = 0.1  # in UTF-16, a smaller share of the low bytes is zero; a convention
_VALID_PER_INVALID = 2  # valid accents per invalid byte, above which a file is UTF-8; a convention


def to_utf8(data: bytes, encoding: str | None) -> bytes:
    """Re-encode a text file as UTF-8, with Unix line ends and no byte-order mark."""
    if encoding or not data.isascii() or b"\0" in data:
        data = _decode(data, encoding).encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    if b"\r" in data:  # rare, and much slower
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return data.rstrip(b"\x1a")


def _decode(data: bytes, encoding: str | None) -> str:
    """Decode a file in the given `encoding`, or else in a detected one. Refuse binary data."""
    encoding = encoding or _detect_unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; try one such as 'cp1252'") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(
                Message(
                    f"byte {error.start:,} is not valid {encoding}; name the right one with ",
                    Option("encoding"),
                )
            ) from None
        _refuse_damaged_utf8(data, error.start)
        text = _decode_legacy(data)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("this is not a text file; save the runs as CSV or xlsx")
    return text


def _detect_unicode_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark or UTF-16's zero bytes show, or None."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 gives itself away: every other byte of a digit is zero.
    even, odd = data[:_SAMPLE_BYTES:2], data[1:_SAMPLE_BYTES:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        has_zeros = high.count(0) > _ZEROS_IN_HIGH_BYTES * len(high)
        if has_zeros and low.count(0) < _ZEROS_IN_LOW_BYTES * len(low):
            return encoding
    return None


def _refuse_damaged_utf8(data: bytes, position: int) -> None:
    """Refuse UTF-8 with a bad byte at `position`. A code page would garble all its accents."""
    text = data[: position + _SAMPLE_BYTES].decode(errors="replace")
    n_sound, n_stray = len(re.findall("[\x80-\ufffc]", text)), text.count("\ufffd")
    if b"\0" not in data[:_SAMPLE_BYTES] and n_sound > _VALID_PER_INVALID * n_stray:
        line = data.count(b"\n", 0, position) + 1
        raise ValueError(
            Message(
                f"the file is UTF-8 but for a stray byte on line {line}; retype that line, or set ",
                Option("encoding"),
            )
        )


def _decode_legacy(data: bytes) -> str:
    """Decode text that is not UTF-8 in a guessed code page, and warn which one was used."""
    from charset_normalizer import from_bytes  # few files need it

    if b"\0" in data[:_SAMPLE_BYTES]:
        raise ValueError("this is not a text file; save the runs as CSV or xlsx")
    # Digits say nothing of a code page, so the detector sees only the words with accents.
    words = [w for w in re.split(rb"[,;\t\r\n\"]", data[:_SAMPLE_BYTES]) if not w.isascii()]
    sample = b" ".join(dict.fromkeys(words))
    guesses = [match.encoding for match in from_bytes(sample)]
    # A few scattered accents are too little to detect, and are most often Western European.
    if not re.search(rb"[\x80-\xff]{3}", sample):
        guesses.insert(0, "cp1252")
    for encoding in [*guesses, "latin-1"]:  # the last takes any byte
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        break
    warnings.warn(
        Message(
            f"The file is not UTF-8 and was read as {encoding}. If names look wrong, set ",
            Option("encoding"),
            ".",
        ),
        stacklevel=2,
    )
    return text
