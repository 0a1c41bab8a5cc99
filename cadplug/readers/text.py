"""Finds a user's file, and decodes it however it was saved."""

import codecs
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geometry.base.errors import CadplugError, FileError, InputError, LimitError

MAX_FILE_BYTES = 200_000_000

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LEGACY = ["cp1252", "cp1251", "cp1250", "cp932", "gb18030", "cp949"]
_LETTERS_PER_STRAY_BYTE = 3
"""A file with so many good letters of UTF-8 is that, with a fault. A code page has fewer."""


def locate(path: Path, folder: Path) -> Path:
    """`path` from `folder`. One typed on Windows or macOS is found by its backslashes, and by
    any letter case or accent encoding that only one file matches."""
    if "\0" in str(path):
        raise InputError("is not a file name")
    try:
        if (folder / path).exists():
            return (folder / path).absolute()
        found = folder.absolute()
        for step in Path(str(path).strip().replace("\\", "/")).expanduser().parts:
            if not (found / step).exists() and found.is_dir():
                alike = [entry for entry in found.iterdir() if _folded(entry.name) == _folded(step)]
                step = alike[0].name if len(alike) == 1 else step
            found /= step
    except (OSError, RuntimeError):
        return folder / path
    return found


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


@contextmanager
def in_file(path: Path) -> Iterator[None]:
    """An error of the block is about this file, unless it names another."""
    try:
        yield
    except CadplugError as error:
        error.file = error.file or path
        raise


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a regular file of at most `limit` bytes."""
    try:
        if not path.is_file():
            reason = "is not a file" if path.exists() else "no such file; check its name and folder"
            raise FileError(reason, file=path)
        if (size := path.stat().st_size) > limit:
            raise LimitError(f"has {size:,} bytes, and the limit is {limit:,}", file=path)
        return path.read_bytes()
    except FileError:
        raise
    except OSError as error:
        raise FileError(f"cannot be read: {error.strerror}", file=path) from None


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """The file's text, with "\\n" line ends and no byte-order mark."""
    return text_of(read_bytes(path, limit), path)


def text_of(data: bytes, path: Path) -> str:
    """As `read_text`, from the bytes of the file at `path`."""
    not_text = InputError("is not a text file; save it as plain text or CSV", file=path)
    encoding, marked = _encoding(data), data.startswith(tuple(mark for mark, _ in _MARKS))
    strict = marked or encoding.startswith("utf-16")
    try:
        text = data.decode(encoding, errors="strict" if strict else "replace")
    except UnicodeDecodeError as error:
        if not marked:
            raise not_text from None
        raise InputError(
            f"is not readable as {error.encoding} at byte {error.start}; save it as UTF-8",
            file=path,
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text or data.startswith(b"PK\x03\x04"):
        raise not_text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def guessed_code_page(data: bytes) -> str | None:
    """The code page in which a file is read, if that is a guess among several scripts."""
    encoding = _encoding(data)
    return encoding if encoding in _LEGACY[1:] else None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 4 > head[1 - start :: 2].count(0):
            return encoding
    if data.isascii():
        return "utf-8"
    text = data.decode("utf-8", errors="ignore")
    stray, letters = len(data) - len(text.encode()), len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if letters >= _LETTERS_PER_STRAY_BYTE * stray else _code_page(data)


def _code_page(data: bytes) -> str:
    """The likeliest legacy code page. All agree on ASCII, so a wrong guess changes no number."""
    foreign = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    # Western text has an accent or a µ here and there; other scripts have runs of high bytes.
    if b"\xff\xff\xff" not in bytes(255 if byte > 127 else 0 for byte in foreign):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(foreign, cp_isolation=_LEGACY).best()
    return best.encoding if best else "cp1252"
