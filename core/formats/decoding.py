"""From bytes to text, whatever saved them."""

import codecs
import re
from contextlib import suppress

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w-]{1,30})")
_OTHER_ALPHABETS = ["cp1251", "koi8_r", "cp866", "cp1253", "cp932", "gb18030", "cp950", "cp949"]
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_PLAIN = {
    "\r\n": "\n",
    "\r": "\n",
    "\ufeff": "",  # also between files that were joined
    "\u200b": "",
    "\x1a": "",  # the end-of-file mark of DOS
    "\xa0": " ",
    "\u2009": " ",
    "\u202f": " ",
    "\u2212": "-",
}


def decode(data: bytes) -> tuple[str, str | None]:
    """The text with plain line ends, spaces and minus signs, and the code page if that had to be guessed."""
    guessed = None
    text = _decoded_as_marked(data)
    if text is None and _is_mostly_utf8(data):
        text, guessed = data.decode("utf-8", "replace"), "UTF-8 with damaged characters"
    elif text is None:
        guessed = _likeliest_code_page(data)
        text = data.decode(guessed, "replace")
    text = plain_text(text).rstrip("\0")
    # Fixed-width exports pad with NULs. Any other control character marks a file that is not text.
    return text.replace("\0", " ") if "\0" in text and not _CONTROL.search(text) else text, guessed


def plain_text(text: str) -> str:
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    return text


def _decoded_as_marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    start = data[:2000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return data.decode(encoding, "replace")
    with suppress(UnicodeError):
        return data.decode("utf-8")
    if declared := _DECLARED.match(data):
        with suppress(UnicodeError, LookupError):
            return data.decode(declared[1].decode())
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[:1_000_000].decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) > 3 * damaged > 0


def _likeliest_code_page(data: bytes) -> str:
    """Accents stand alone among plain letters, where another alphabet fills whole words."""
    words = re.findall(rb"[\x80-\xff]{4,}|(?:[\x81-\x9f\xe0-\xea][\x40-\xfc]){4,}", data[:1_000_000])
    if not words or b"\0" in data[:2000]:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words[:200]), cp_isolation=_OTHER_ALPHABETS).best()
    return best.encoding if best else "cp1252"
