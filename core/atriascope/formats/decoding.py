"""The one place where bytes become text."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def encoding_of(head: bytes) -> str:
    """The encoding that a byte-order mark or the zero bytes of UTF-16 give away; else UTF-8, or Windows-1252.

    Digits, units and standard lead names are the same in nearly all legacy code pages, so a wrong choice among
    those can only misspell a title or an unusual name.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:2000:2], head[1:2000:2]
    if odd.count(0) > 0.6 * len(odd) and even.count(0) < 0.1 * len(even):
        return "utf-16-le"
    if even.count(0) > 0.6 * len(even) and odd.count(0) < 0.1 * len(odd):
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(raw: bytes) -> str:
    """Text without its byte-order mark, or the end-of-file mark that DOS programs append."""
    return raw.decode(encoding_of(raw[:65_536]), "replace").lstrip("\ufeff").rstrip("\x1a\x00")
