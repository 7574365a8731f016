"""The discrete Laguerre family, whose sums are infinite."""

import pytest
import sympy

from hahnsym.symbolic import Laguerre, n, t

lam = sympy.Symbol("lam")


def weighted_sum(polynomial):
    """The sum of lam^n polynomial(n) over n >= 0, by differentiating the geometric series."""
    field, ratio, _ = sympy.field([lam, t], sympy.QQ)
    total, moment = 0, 1 / (1 - ratio)
    for coefficient in reversed(sympy.Poly(polynomial, n, domain=field.to_domain()).rep.to_list()):
        total, moment = total + coefficient * moment, ratio * moment.diff(ratio)
    return total.as_expr()


def test_orthogonality_and_norms():
    family = Laguerre(lam)
    for j in range(4):
        for k in range(j + 1):
            inner = weighted_sum(family.polynomial(j) * family.polynomial(k))
            assert sympy.cancel(inner - (family.norm(k) if j == k else 0)) == 0


@pytest.mark.parametrize("deriv", [0, 1])
def test_a_filter_reproduces_polynomials(deriv):
    kernel = Laguerre(lam).filter(2, t, deriv) / lam**n
    assert [weighted_sum(kernel * n**k) for k in range(3)] == [(t**k).diff(t, deriv) for k in range(3)]


def test_degree_zero_is_the_exponential_average():
    assert Laguerre(lam).filter(0) == (1 - lam) * lam**n
