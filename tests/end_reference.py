"""The ground truth of the end filters: their defining problems, solved in exact arithmetic."""

from fractions import Fraction

from flint import fmpq, fmpq_mat

from reference import exact_filter, fit, weight

KEPT = {"musgrave": 0, "LC": 0, "QL": 1, "CQ": 2}


def exact_end_filter(N, future, d, s, ends, D=0):
    """The weights of the samples n = -M..future, from the Lagrange equations of the minimum revision."""
    M = N // 2
    K = M + 1 + future
    if ends == "DAF":
        return fit(range(-M, future + 1), weight(N, s)[:K], min(d, K - 1), [0])[0]
    k, D, b = KEPT[ends], fmpq(*Fraction(D).as_integer_ratio()), exact_filter(N, d, s)
    b, n = [fmpq(v.numerator, v.denominator) for v in b], range(-M, M + 1)
    *moments, bias = (sum(v * j**i for v, j in zip(b, n, strict=True)) for i in range(k + 2))
    z, U = [j ** (k + 1) for j in n[:K]], [[j**i for j in n[:K]] for i in range(k + 1)]
    rows = [[int(i == j) + D * z[i] * z[j] for j in range(K)] + [u[i] for u in U] for i in range(K)]
    right = [b[i] + D * z[i] * bias for i in range(K)] + moments
    v = fmpq_mat(rows + [u + [0] * (k + 1) for u in U]).solve(fmpq_mat([[e] for e in right]))
    return [Fraction(int(e.p), int(e.q)) for e in v.entries()[:K]]
