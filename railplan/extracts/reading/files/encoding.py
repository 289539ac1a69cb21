"""Turns a text file's bytes into text with plain line ends."""

import codecs
import re

from railplan.extracts.reading.findings import ReadingFindings, UnreadableError

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
LATIN_CODE_PAGES = ("cp1252", "cp1250")
CYRILLIC_CODE_PAGE = "cp1251"
WORD_BEYOND_ASCII = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
COMMON_SIGNS = re.compile("[\u00a0–—‘’“”„«»…€°·×§№]|^£$")
NAME_THE_ENCODING = 'Save it as UTF-8, or name its encoding in plan.toml, such as reading.encoding = "cp1250".'


def decode(data: bytes, file: str, declared: str | None, findings: ReadingFindings) -> str:
    """Follow a byte-order mark, then try UTF-8, then the declared code page; a guess comes with a warning."""
    encoding = _unicode_encoding(data) or declared or _guess_code_page(data, file, findings)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise UnreadableError(f"This line is not valid {encoding}.", NAME_THE_ENCODING, line) from None
    if "\0" in text.rstrip("\0"):
        raise UnreadableError("This is not a text file.", "Save it as CSV, or give it the ending of its real format.")
    return re.sub(r"\r\r?\n|\r", "\n", text.rstrip("\0"))


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even_zeros, odd_zeros = data[0:200:2].count(0), data[1:200:2].count(0)
    if abs(even_zeros - odd_zeros) > len(data[:200]) // 8:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _guess_code_page(data: bytes, file: str, findings: ReadingFindings) -> str:
    words = list(dict.fromkeys(WORD_BEYOND_ASCII.findall(data)))
    for code_page in (*LATIN_CODE_PAGES, CYRILLIC_CODE_PAGE):
        if all(_reads_as_a_word(word, code_page) for word in words):
            sample = ", ".join(word.decode(code_page) for word in words[:3])
            findings.warn(file, f"It is not UTF-8 and was read as {code_page}: {sample}. Wrong? {NAME_THE_ENCODING}")
            return code_page
    word = next((word for word in words if "\ufffd" in word.decode("utf-8", "replace")), words[0])
    line = data[: data.index(word)].count(b"\n") + 1
    message = "It is not UTF-8, and its code page cannot be told."
    raise UnreadableError(message, NAME_THE_ENCODING, line, word.decode("utf-8", "replace"))


def _reads_as_a_word(data: bytes, code_page: str) -> bool:
    """In a wrong code page, words have signs or capitals in their middle, or letters of the wrong script."""
    for word in filter(None, COMMON_SIGNS.split(data.decode(code_page, "replace"))):
        plain_letters = sum(letter.isascii() for letter in word)
        if plain_letters == len(word):
            continue
        right_script = plain_letters > 0 or len(word) <= 3 if code_page in LATIN_CODE_PAGES else plain_letters == 0
        if not (word.isalpha() and right_script and (word.isupper() or word[1:] == word[1:].lower())):
            return False
    return True
