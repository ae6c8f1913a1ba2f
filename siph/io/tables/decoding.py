"""From the bytes of a text file to UTF-8 with one kind of line end."""

import codecs
import re

from charset_normalizer import from_bytes

from siph.errors import DataError
from siph.io.questions import quoted

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "compressed",
    b"SQLite format": "a database",
    b"{\\rtf": "a rich-text document",
}
_MARKUP = re.compile(rb'\s*(<(!doctype|html|\?xml|table)|\[?\s*\{\s*"[^"\n]*"\s*:)', re.IGNORECASE)
_CONTROL_CODES = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_ENDING_ZERO = re.compile(rb'\x00(?=[,;|\t\r\n"])')  # as C ends a text, and so no part of its cell
_ALPHABETS = ("cp1251", "cp1253", "cp1250", "cp1254", "cp1252")
_TWO_BYTE = ("cp932", "gbk", "cp949")
_SNIFFED = 65_536
_MOST_CONTROL_CODES = 0.005  # as a share of the bytes; binary data have 20 times as many
_REMEDY = "Save the table as CSV or xlsx."


def decode(content: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """Return the text as UTF-8 with "\\n" line ends, and a note if the encoding was a guess."""
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise DataError(f"The file is {kind}, not a table of text. {_REMEDY}")
    notes = []
    encoding = encoding or _marked(content) or _unmarked_utf16(content)
    if encoding is None and not _is_utf8(content):
        content = content.removeprefix(codecs.BOM_UTF8)
        if mended := _mended_utf8(content):
            content = mended
            notes.append("Some bytes are not UTF-8 like the rest of the file, and are read as cp1252.")
        else:
            encoding = _code_page(content)
            notes.append(
                f"The file is not UTF-8 and is read as {encoding}. Set the encoding if names look wrong."
            )
    text = content if encoding is None else _recoded(content, encoding)
    text = text.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a\x00")
    strays = len(_CONTROL_CODES.findall(text, 0, _SNIFFED))
    # A run of zeros is a part of the file that was lost.
    if b"\x00\x00" in text or strays > max(1, min(len(text), _SNIFFED) * _MOST_CONTROL_CODES):
        raise DataError(f"The file is not text, or it is damaged. {_REMEDY}")
    if strays or b"\x00" in text:
        text = _ENDING_ZERO.sub(b"", text)
        # A visible sign, so that a number with one in it is reported and not read as another.
        text = _CONTROL_CODES.sub("\ufffd".encode(), text)
        notes.append("The file has stray control characters, shown as \ufffd within a cell.")
    if _MARKUP.match(text, 0, _SNIFFED):
        raise DataError(f"The file is JSON, XML or a web page, not a table of text. {_REMEDY}")
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text, notes


def _marked(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits in UTF-16 leave every other byte zero."""
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(content: bytes) -> bool:
    if content.isascii():
        return True
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _mended_utf8(content: bytes) -> bytes | None:
    """UTF-8 into which a few letters of a Windows code page were pasted, made whole; otherwise None."""
    text = content.decode(errors="surrogateescape")
    without_strays = text.encode(errors="ignore")
    strays = len(content) - len(without_strays)
    if len(text) - strays - len(text.encode("ascii", errors="ignore")) < strays:
        return None
    return re.sub("[\udc80-\udcff]", lambda stray: _western(stray[0]), text).encode()


def _western(stray: str) -> str:
    return stray.encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _code_page(content: bytes) -> str:
    """The likeliest Windows code page. Digits are the same in all of them, so only labels are at stake."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 100, 0) if first else 0
    words = re.findall(rb"[A-Za-z\x80-\xff]+", content[start : start + _SNIFFED])
    sample = b" ".join(word for word in dict.fromkeys(words) if not word.isascii())
    # Detection is unreliable on a few accented letters, where the Western page is the best bet.
    other_script = re.search(rb"[\x80-\xff]{4}|[\x81-\x83][A-Za-z\x80-\xff]", sample) is not None
    if not other_script and _decodes(content, "cp1252"):
        return "cp1252"
    # Two-byte characters read as single letters come out in a jumble of upper and lower case.
    as_letters = sample.decode("cp1251", errors="replace").split()
    alphabetic = all(
        word.isalpha() and (word.islower() or word.istitle() or word.isupper()) for word in as_letters
    )
    pages = [*_ALPHABETS, *_TWO_BYTE] if not other_script else list(_ALPHABETS if alphabetic else _TWO_BYTE)
    guesses = [match.encoding for match in from_bytes(sample, cp_isolation=pages)]
    return next((name for name in (*guesses, *pages, *_ALPHABETS) if _decodes(content, name)), "latin-1")


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _recoded(content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except UnicodeError:
        raise DataError(
            f"The file is not valid {encoding} text: it is damaged or has another encoding. "
            "Save it as UTF-8, or set the encoding."
        ) from None
    except (LookupError, ValueError):
        raise DataError(f"There is no encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.") from None
