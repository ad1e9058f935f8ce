"""Reading text files as people really save them, and writing text that a spreadsheet leaves as text."""

import codecs
import hashlib
import re
import warnings
from pathlib import Path

from exo3d.base.errors import InputError

MEGABYTE = 1_000_000

# UTF-32 goes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LAST_RESORT = "cp1252"
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w.-]+)["']""")

# A spreadsheet may split on any of these marks, whichever the file uses, and quotes protect against its own only.
_CELL_START = r"((?:\A|[,;\t\r\n]) *+)"
# It may drop spaces and quotes, and take full-width signs as plain. Apostrophes count so that marking can be undone.
_FORMULA = r"""(?=(?:["']|[^\S\t\r\n])*+[-=+@\uff0d\uff1d\uff0b\uff20])"""


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The content of a regular file of at most `max_bytes`."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, but a file is needed here.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file. Save its content to one.")
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Check the path and its permissions.") from None
    if len(content) > max_bytes:
        raise InputError(
            f"{path} is over the limit of {max_bytes / MEGABYTE:g} MB for such a file. Is it the right one?"
        )
    return content


def read_text(path: Path, max_bytes: int) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32, a declared encoding or Windows-1252, with plain newlines."""
    content = read_bytes(path, max_bytes)
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except (UnicodeError, LookupError):
            continue
        if "\0" not in text:
            if encoding == _LAST_RESORT:
                message = f"{path} is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8."
                warnings.warn(message, stacklevel=2)
            return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path} is not a text file in a known encoding. Save it as UTF-8.")


def _likely_encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    if b"\0" in content[:2]:
        return ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    declared = _DECLARED_ENCODING.match(content)
    # Editors often re-save a file and leave a Unicode declaration behind; only a code page's name adds information.
    code_page = [declared[1].decode()] if declared and not declared[1].lower().startswith(b"utf") else []
    return ["utf-8", *code_page, _LAST_RESORT]


def file_name(text: str) -> str:
    """A short name of a to z, digits and hyphens. Texts that differ get names that differ, on any file system."""
    plain = re.sub(r"[^a-z0-9]+", "-", text.lower())[:48].strip("-")
    return plain if plain == text else f"{plain}-{hashlib.sha256(ascii(text).encode()).hexdigest()[:6]}".lstrip("-")


def mark_formulas(text: str) -> str:
    """`text` with an apostrophe wherever a spreadsheet could start a formula, however it splits a CSV file's lines."""
    return re.sub(_CELL_START + _FORMULA, r"\1'", text)


def unmark_formulas(text: str) -> str:
    """The inverse of `mark_formulas`."""
    return re.sub(f"{_CELL_START}'{_FORMULA}", r"\1", text)


def spreadsheet_text(text: str) -> str:
    """`text` on one line, marked so that a spreadsheet runs no part of it as a formula."""
    return mark_formulas(" ".join(text.split()))
