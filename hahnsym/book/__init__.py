"""The MATLAB toolbox of chapter 4 of S. J. Orfanidis, Applied Optimum Signal Processing.

Names, argument orders and the orientation of matrices are the chapter's, and so are the equation numbers.

>>> from hahnsym.book import lpfilt, lprs
>>> lpfilt(lprs(5, 2, 3), [1, 4, 9, 16, 25, 36])
array([ 1.,  4.,  9., 16., 25., 36.])
"""

from ._algorithm1 import algorithm1
from ._design import lpdiff, lpinterp, lpsm, minimum_noise
from ._differences import binom, diffmat
from ._filtering import lpfilt, rlpfilt
from ._hahn import hahnbasis, hahncoeff, hahnpol, hend
from ._moments import from_moments, moments
from ._powers import polval, stirling
from ._roughness import lpmissing, lprs, lprs2

__all__ = [
    "algorithm1",
    "binom",
    "diffmat",
    "from_moments",
    "hahnbasis",
    "hahncoeff",
    "hahnpol",
    "hend",
    "lpdiff",
    "lpfilt",
    "lpinterp",
    "lpmissing",
    "lprs",
    "lprs2",
    "lpsm",
    "minimum_noise",
    "moments",
    "polval",
    "rlpfilt",
    "stirling",
]
