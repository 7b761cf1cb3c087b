"""Keeping text as text in a CSV file that a spreadsheet will open."""

import re

_MONTH = r"(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)"  # noqa: E501
# What a spreadsheet takes for a formula, a number, a date, a time or a truth value, quoted or not.
# The repeats are possessive, or a long cell would take cubic time.
_CONVERTED = re.compile(
    rf"""\s*+( [=+\-@'].* | \#[a-z/0]++[!?]? | true | false
             | [($€£]?[.,]*+\d[\d.,:/\- ]*+(e[+-]?\d++|%|\)|[ap]m)?
             | (\d++[-/ ]?)?{_MONTH}[-/ .]?\d[\d,/\- ]*+ | \d++[-/ ]?{_MONTH} )\s*+ | [\t\r].*""",
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
# A spreadsheet shows an integer of up to 11 digits as it was typed.
_SHOWN_AS_TYPED = re.compile(r"0|-?[1-9][0-9]{0,10}")


def spreadsheet_text(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would change it or run it.

    >>> [spreadsheet_text(text) for text in ("=1+1", "SEPT2", "TP53", "12")]
    ["'=1+1", "'SEPT2", 'TP53', '12']
    """
    return f"'{text}" if _CONVERTED.fullmatch(text) and not _SHOWN_AS_TYPED.fullmatch(text) else text


def typed_text(cell: str) -> str:
    """The inverse of `spreadsheet_text`. An apostrophe that it would not have put there stays.

    >>> typed_text("'007"), typed_text("'tis")
    ('007', "'tis")
    """
    return cell[1:] if cell.startswith("'") and spreadsheet_text(cell[1:]) == cell else cell
