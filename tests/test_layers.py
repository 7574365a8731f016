"""Imports run one way: symbolic -> codegen ==> generated -> numeric, with the command line on top."""

import ast
import importlib
import subprocess
import sys

import pytest

import hahnsym
from reference import CHECKOUT

MAY_IMPORT = {
    "symbolic": set(),
    "codegen": {"symbolic"},
    "verify": {"symbolic"},
    "numeric": {"hahnsym_generated"},
    "book": {"hahnsym_generated", "numeric"},
    "cli": {"symbolic", "codegen", "verify", "numeric"},
}


def imports(path):
    """The layers and the outside packages that a module imports, at any depth."""
    package = path.relative_to(CHECKOUT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, module = getattr(node, "level", 0), getattr(node, "module", None)
            start = [
                *(package[: len(package) + 1 - level] if level else ()),
                *(module.split(".") if module else ()),
            ]
            for alias in node.names:
                top, second, *_ = [*start, *alias.name.split("."), None]
                yield top if top != "hahnsym" else "numeric" if second in hahnsym.__all__ else second


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_the_direction_of_imports(layer):
    forbidden = {*MAY_IMPORT, "hahnsym_generated", "scipy", "pandas", "xarray", "dask"} - {
        layer,
        *MAY_IMPORT[layer],
    }
    if layer in ("numeric", "book"):
        forbidden.add("sympy")
    found = {
        (path.name, name) for path in (CHECKOUT / "hahnsym" / layer).rglob("*.py") for name in imports(path)
    }
    assert found
    assert not {pair for pair in found if pair[1] in forbidden}


def test_ordinary_calls_load_nothing_heavy():
    script = """
import sys
import numpy as np
import hahnsym as hs
x = np.sin(np.arange(5000) / 50) + np.random.default_rng(0).normal(0, 0.1, 5000)
hs.coeffs(101, 9, 2.5), hs.savgol_filter(x, 31, 4), hs.henderson_trend(x), hs.describe(13).cutoff
x[9] = np.nan
hs.smooth(x, "auto"), hs.robust_smooth(x, 13), hs.local_fit(range(5000), x, 9)
print(*set("sympy scipy mpmath flint numba pandas xarray dask matplotlib".split()) & set(sys.modules))
"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split() == []
    )


@pytest.mark.parametrize("name", ["", ".symbolic", ".codegen", ".verify", ".book"])
def test_every_public_name_exists(name):
    module = importlib.import_module(f"hahnsym{name}")
    assert all(hasattr(module, public) for public in module.__all__)
    assert not hasattr(module, "no_such_name")
