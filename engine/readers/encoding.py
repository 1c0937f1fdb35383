"""The character encoding of text."""

from __future__ import annotations

import codecs
import functools
import re
from collections.abc import Callable, Iterable

from ..support.errors import InputError

WESTERN = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROLS = bytes([*range(9), *range(14, 26)])
_SAMPLE_BYTES = 20_000
_MIN_SHARE = 0.7
_FEW_BYTES = 32  # short Chinese text often has the bytes of Korean or Japanese, and is the likelier
_SIGNS = "°²³µ±§€£©®™·×÷‰–—‘’“”„«»…¿¡½¼¾´ªº№\u00a0"
_WORD = re.compile(r"[^\s!-@\[-`{-~]+")  # ASCII letters, and all that is not ASCII
# The letters of each language beyond ASCII. Italian's stand only at the end of a word.
_WEST = (
    "[a-zäöüß]+|(?!è.)([a-zàâçéèêëîïôùûü]|œ[ui])+|[a-záéíóúüñ]+|[a-zàáâãçéêíóôõú]+|[a-z]*[àèìòù]"
    "|[a-zæøåé]+|[a-zåäöé]+|[a-záðéíóúýþæö]+|(?!è)[a-zàçéèíïòóúü]+"
)
_UNIT = re.compile(r"[A-Za-z]*(?:[°º][CFK]?|m[²³][hs]?|[Nn][°º][A-Za-z]*|µ[A-Za-z]{1,2}|Ø[A-Za-z]*)")
_CENTRAL = "[a-ząćęłńóśźż]+|[a-záčďéěíňóřšťúůýžäĺľôŕ]+|[a-záéíóöőúüű]+|[a-zăâîşţ]+|[a-zčćđšž]+"


def marked_encoding(start: bytes) -> str | None:
    return next((name for mark, name in _MARKS if start.startswith(mark)), None)


def unmarked_encoding(label: str, start: bytes) -> str:
    """UTF-16 or UTF-8, whichever is worth a try."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 100:
        return "utf-16-be" if even > odd else "utf-16-le"
    if is_binary(start):
        raise InputError(f"{label}: a binary file of unknown format. docs/formats.md lists those that are read.")
    return "utf-8"


def is_binary(start: bytes) -> bool:
    """Whether the first bytes of a file are no text in an 8-bit encoding."""
    content = start.rstrip(b"\0")
    return len(content) - len(content.translate(None, _CONTROLS)) > len(content) / 50


def decoded(label: str, content: bytes, notes: list[str] | None = None) -> str:
    """A small file's text. If its encoding had to be guessed, `notes` gets a line that names it."""
    encoding = marked_encoding(content) or unmarked_encoding(label, content[:4096])
    try:
        return content.decode(encoding)
    except UnicodeError:
        if encoding == "utf-8":
            encoding, note = guessed_encoding([content])
            if notes is not None:
                notes.append(note)
        return content.decode(encoding, "replace")


def guessed_encoding(pieces: Iterable[bytes]) -> tuple[str, str]:
    """The likeliest encoding of text that is not valid UTF-8, and a note that names it.

    A header has too few letters for charset-normalizer alone. So it only chooses among the code pages under which the
    words are spelled as in a language that the page is for, and Windows-1252 needs no more than to be one of them.
    """
    piece = next((each for each in pieces if not each.isascii()), b"")
    lines = list(dict.fromkeys(line for line in piece.splitlines() if not line.isascii()))
    sample = b"\n".join(lines)[:_SAMPLE_BYTES]
    shares = {page: _usual_share(sample.decode(page, "replace"), test) for page, (_, test) in _PAGES.items()}
    best = max(shares.values())
    lenient = sample.decode(errors="replace")
    mostly_utf8 = sum(not char.isascii() for char in lenient) > 2 * lenient.count("\ufffd")
    first_is_utf8 = "\ufffd" not in lenient.partition("\n")[0]
    if (first_is_utf8 and (mostly_utf8 or best < 1)) or (mostly_utf8 and best < 1):
        return "utf-8", "UTF-8 with damaged bytes; a cell with one is taken as text"
    fitting = [page for page, share in shares.items() if share == best]
    if "gb18030" in fitting and sum(byte > 127 for byte in sample) < _FEW_BYTES:
        fitting = [page for page in fitting if page not in ("cp932", "cp949", "cp950")]
    page = WESTERN if best < _MIN_SHARE or WESTERN in fitting else _likeliest(sample, fitting)
    return page, f"not UTF-8, so read as {_PAGES[page][0]}; if names look wrong, set reading.encoding"


def _likeliest(sample: bytes, pages: list[str]) -> str:
    if len(pages) == 1:
        return pages[0]
    from charset_normalizer import from_bytes

    found = from_bytes(sample, cp_isolation=pages, threshold=1.0, preemptive_behaviour=False).best()
    return next((page for page in pages if found and page in found.could_be_from_charset), pages[0])


def _usual_share(text: str, usual_part: Callable[[str], float]) -> float:
    """The share of the characters beyond ASCII that are usual where they stand."""
    words = {word: sum(not char.isascii() for char in word) for word in _WORD.findall(text) if not word.isascii()}
    return sum(count * usual_part(word) for word, count in words.items()) / max(sum(words.values()), 1)


def _alphabetic(spelling: str, word: str) -> float:
    """1 for a word of one language's letters. A sign may stand at either end, and an apostrophe or a dash inside."""
    if _UNIT.fullmatch(word) or word in tuple(_SIGNS):
        return 1
    bare = word.strip(_SIGNS.replace("³", ""))  # which is the Polish ł
    parts = re.split("[’´·–—°\u00a0]", bare)
    if len(word) > 3:  # a unit such as кВт has any case
        parts = [each for part in parts for each in _humps(part)]
    return all(part.isascii() or re.fullmatch(spelling, part.lower()) for part in parts)


def _humps(word: str) -> list[str]:
    """A name in camel case as its words. Case that changes every letter or two is noise, and gives no spelling."""
    marks = "".join("U" if char.isupper() else "l" for char in word)
    if not re.search("lU|UUl", marks):
        return [word]
    parts = [word[found.start() : found.end()] for found in re.finditer("U?l+|U+(?!l)", marks)]
    return parts if all(len(part) > 2 or part.isascii() for part in parts) else ["\ufffd"]


def _ideographic(codec: str, usual: tuple[tuple[int, int], ...], word: str) -> float:
    """The share of common characters, which the national standard `codec` keeps in these ranges."""
    codes = [int.from_bytes(char.encode(codec, "replace")) for char in word if not char.isascii()]
    if len(codes) == 1 and re.search("[a-z]", word):  # as an accented letter and the next one would give
        return 0
    return sum(any(low <= code <= high for low, high in usual) for code in codes) / len(codes)


def _spelled(spelling: str) -> Callable[[str], float]:
    return functools.partial(_alphabetic, spelling)


def _common(codec: str, *usual: tuple[int, int]) -> Callable[[str], float]:
    return functools.partial(_ideographic, codec, usual)


_PAGES = {
    WESTERN: ("Windows-1252", _spelled(_WEST)),
    "cp1250": ("Windows-1250 (Central European)", _spelled(_CENTRAL)),
    "cp1251": ("Windows-1251 (Cyrillic)", _spelled("[а-яёіїєґ]+")),
    "cp1253": ("Windows-1253 (Greek)", _spelled("[α-ρσ-ωάέήίόύώϊϋΐΰ]*[α-ωάέήίόύώ]")),
    "cp1254": ("Windows-1254 (Turkish)", _spelled("[a-zâçğıîöşûü\u0307]+")),
    "gb18030": ("GBK (Chinese)", _common("gb2312", (0xA1A1, 0xA3FE), (0xB0A1, 0xD7FE))),
    "cp932": ("Shift-JIS (Japanese)", _common("cp932", (0xA6, 0xDF), (0x8140, 0x8396), (0x889F, 0x9872))),
    "cp950": ("Big5 (Chinese)", _common("cp950", (0xA140, 0xC67E))),
    "cp949": ("EUC-KR (Korean)", _common("cp949", (0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE))),
}
