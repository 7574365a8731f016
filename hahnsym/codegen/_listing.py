"""The list of forms, ``generated/forms.toml``: users keep it, so every release reads every format."""

import itertools
import math
import re
import tomllib
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from hahnsym import _files

from ._form import Form

FORMAT = 1

_HEADER = f"""\
# The forms in hahnsym_generated: for each smoothness s, its degrees d.
# `hahnsym generate --d D --s S` adds one. After an edit by hand, run `hahnsym generate`.
format = {FORMAT}

[degrees]
"""


def read(path: Path) -> set[Form]:
    try:
        listing = tomllib.loads(_files.read(path) or "")
        if listing.get("format", FORMAT) != FORMAT:
            raise ValueError(f"format {listing['format']!r} needs a newer hahnsym; this one reads {FORMAT}")
        if not isinstance(listing.get("degrees"), dict) or listing.keys() - {"format", "degrees"}:
            raise ValueError("expected `format` and the table [degrees], and nothing else")
        return {form for s, degrees in listing["degrees"].items() for form in _forms(s, degrees)}
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: {error}") from None


def _forms(s: str, degrees: object) -> list[Form]:
    if not (re.fullmatch(r"inf|\d{1,9}(\.\d{1,9}|/[1-9]\d{,8})?", s) and isinstance(degrees, list)):
        raise ValueError(f'expected a line such as "5/2" = [2, 4], not {s!r:.40} = {degrees!r:.40}')
    return [Form.of(d, math.inf if s == "inf" else Fraction(s)) for d in degrees]


def text(forms: Iterable[Form]) -> str:
    groups = itertools.groupby(sorted(forms), key=lambda form: form.s)
    return _HEADER + "".join(f'"{s}" = {[form.d for form in group]}\n' for s, group in groups)
