"""Sorting names as people expect."""

import re


def natural_key(text: str) -> str:
    """So that record 2 comes before record 10, in any letter case."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), text.casefold())
