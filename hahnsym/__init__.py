"""Savitzky-Golay, Henderson and maximally flat filters: exact weights, and fast filtering with them.

The closed forms are derived in `hahnsym.symbolic`, proved in `hahnsym.verify` and compiled by
`hahnsym.codegen`. `hahnsym.book` has the MATLAB functions of Orfanidis's chapter.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .numeric._choice.window import WindowChoice, optimal_window
    from .numeric._coeffs import coeffs
    from .numeric._describe import Description, describe, window_for_cutoff
    from .numeric._ends import end_coeffs
    from .numeric._henderson import HendersonChoice, henderson_length, henderson_trend
    from .numeric._robust import RobustFit, robust_smooth
    from .numeric._savgol import savgol_coeffs, savgol_filter
    from .numeric._settings import configure
    from .numeric._smooth import smooth
    from .numeric._uneven import local_fit

__version__ = "0.1.0"

__all__ = [
    "Description",
    "HendersonChoice",
    "RobustFit",
    "WindowChoice",
    "coeffs",
    "configure",
    "describe",
    "end_coeffs",
    "henderson_length",
    "henderson_trend",
    "local_fit",
    "optimal_window",
    "robust_smooth",
    "savgol_coeffs",
    "savgol_filter",
    "smooth",
    "window_for_cutoff",
]

# A module is loaded when one of its names is first used, so that a program pays only for what it calls.
_NAMES = {
    "_coeffs": ("coeffs",),
    "_describe": ("Description", "describe", "window_for_cutoff"),
    "_ends": ("end_coeffs",),
    "_henderson": ("HendersonChoice", "henderson_length", "henderson_trend"),
    "_robust": ("RobustFit", "robust_smooth"),
    "_savgol": ("savgol_coeffs", "savgol_filter"),
    "_settings": ("configure",),
    "_smooth": ("smooth",),
    "_uneven": ("local_fit",),
    "_choice.window": ("WindowChoice", "optimal_window"),
}
_LAYERS = ("book", "codegen", "symbolic", "verify")


def __getattr__(name: str) -> Any:
    if name in _LAYERS:
        return importlib.import_module(f".{name}", __name__)
    for module, names in _NAMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f".numeric.{module}", __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_LAYERS, "__version__"})
