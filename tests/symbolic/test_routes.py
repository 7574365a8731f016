"""The Maple port and the monomial route, against the families and against direct sums."""

from fractions import Fraction

import pytest
import sympy
from sympy import Rational

from hahnsym.symbolic import Hahn, Krawtchouk, Laguerre, M, maple, monomial, n, s, t
from reference import exact_filter, offsets

a, b, p, lam = sympy.symbols("a b p lam")
FAMILIES = [Hahn(s), Hahn(3), Hahn(a, b), Hahn(1, 2, M=3), Krawtchouk(p), Laguerre(lam)]


@pytest.mark.parametrize("k", range(5))
def test_maple_agrees_with_the_family_in_symbols(k):
    family = Hahn(s)
    assert sympy.cancel(sympy.together(maple.Q(M, k, s, n) - family.polynomial(k, n))) == 0
    assert sympy.gammasimp((maple.Dr(M, k, s) / family.norm(k)).rewrite(sympy.gamma)) == 1
    for j in range(k + 2):
        assert sympy.cancel(maple.a(M, k, s, j) - family.coefficient(k, j)) == 0


@pytest.mark.parametrize(("N", "d", "smoothness"), [(7, 6, 3), (6, 3, Fraction(1, 2)), (9, 4, 0)])
def test_maple_is_least_squares(N, d, smoothness):
    half = Fraction(N - 1, 2)
    weight = Hahn(smoothness, M=half).weight
    got = [weight(x) * maple.B(half, d, smoothness, x, half) for x in offsets(N)]
    assert got == exact_filter(N, d, smoothness, half)


def test_maple_with_everything_symbolic():
    difference = maple.B(M, 3, s, n, t) - Hahn(s).kernel(3, n, t)
    assert sympy.expand(difference.subs({M: 4, s: 2})) == 0
    assert maple.factpow(n, 3) == n * (n - 1) * (n - 2)


@pytest.mark.parametrize("family", FAMILIES, ids=str)
@pytest.mark.parametrize(("d", "at", "deriv"), [(0, 0, 0), (3, t, 0), (3, t, 2), (2, 1, 1), (1, 0, 2)])
def test_the_monomial_route_gives_the_same_filter(family, d, at, deriv):
    difference = monomial.filter(family, d, at, deriv) - family.filter(d, at, deriv)
    values = {M: 5, s: 2, a: 1, b: 4, p: Rational(2, 7), lam: Rational(3, 4), t: Rational(1, 3)}
    assert [difference.subs({**values, n: x}) for x in range(4)] == [0] * 4


@pytest.mark.parametrize("family", [Hahn(3, M=3), Hahn(0.5, 2, M=2), Krawtchouk(0.3, M=2)], ids=str)
def test_moments_and_phi_against_direct_sums(family):
    F = [sum(family.weight(x) * x**k for x in range(-family.M, family.M + 1)) for k in range(7)]
    assert [monomial.moment(family, k) for k in range(7)] == F
    assert monomial.phi(family, 3) * sympy.Matrix(4, 4, lambda i, j: F[i + j]) == sympy.eye(4)


def test_the_books_moments_at_s_3():
    F0, F2, F4 = (monomial.moment(Hahn(3), k) for k in (0, 2, 4))
    assert sympy.cancel(F2 / F0 - M * (M + 4) / 9) == 0
    assert sympy.cancel(F4 / F2 - (3 * M**2 + 12 * M - 4) / 11) == 0


def test_stirling_matrices():
    powers = sympy.Matrix([n**k for k in range(6)])
    assert monomial.stirling(5) * powers == sympy.Matrix([maple.factpow(n, k).expand() for k in range(6)])
    assert monomial.stirling(5, 2) * monomial.stirling(5, 1) == sympy.eye(6)


@pytest.mark.parametrize("family", [Hahn(s), Krawtchouk(p), Laguerre(lam)], ids=str)
def test_the_change_of_basis_turns_polynomials_into_powers(family):
    q = sympy.Matrix([[family.polynomial(k) for k in range(4)]])
    assert list((q * monomial.change_of_basis(family, 3)).applyfunc(sympy.cancel)) == [1, n, n**2, n**3]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: maple.Q(2, 5, 0, n), "r must be at most 2M"),
        (lambda: maple.B(M, 2.5, s, n, t), "d must be a whole number"),
        (lambda: monomial.stirling(3, 3), "kind must be at most 2"),
        (lambda: monomial.phi(Hahn(0, M=1), 3), "d must be less than"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call()
