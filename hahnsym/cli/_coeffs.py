"""``hahnsym coeffs``: print the weights of one filter."""

import argparse

from hahnsym._arguments import window_and_degree

from ._options import Commands, add_command, number

_EXAMPLES = """\
  hahnsym coeffs 13                        the 13-term Henderson filter, oldest sample first
  hahnsym coeffs 5 --d 2 --s 0 --exact     Savitzky-Golay, as fractions
  hahnsym coeffs 21 --t 10 --deriv 1 --format c"""


def register(commands: Commands) -> None:
    parser = add_command(commands, "coeffs", "print the weights of a filter", _EXAMPLES)
    parser.add_argument("window_length", type=number, help="samples in the window")
    parser.add_argument("--d", type=number, default=3, help="degree of the fit (default 3)")
    parser.add_argument("--s", type=number, default=3, help="smoothness, from 0 to inf (default 3)")
    parser.add_argument("--t", type=number, default=0, help="where the fit is evaluated, from the centre")
    parser.add_argument("--deriv", type=number, default=0, help="order of the derivative")
    parser.add_argument("--delta", type=number, default=1, help="spacing of the samples")
    parser.add_argument("--exact", action="store_true", help="print fractions")
    parser.add_argument("--format", choices=("text", "csv", "c"), default="text")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    from hahnsym import coeffs

    N, d = window_and_degree(arguments.window_length, arguments.d, ("window_length", "--d"))
    s, t, deriv, delta = arguments.s, arguments.t, arguments.deriv, arguments.delta
    weights = coeffs(N, d, s, t=t, deriv=deriv, delta=delta, exact=arguments.exact)
    if arguments.format == "c":
        values = [f"{w.numerator}.0 / {w.denominator}.0" if arguments.exact else str(w) for w in weights]
        if arguments.exact and max(w.denominator for w in weights) > 1e300:
            raise ValueError("--exact gives fractions too long for a C double: leave it out")
        print(f"/* d = {d}, s = {s}, t = {t}, deriv = {deriv}, delta = {delta}; oldest sample first */")
        print(f"static const double weights[{N}] = {{", *(f"    {v}," for v in values), "};", sep="\n")
    elif arguments.format == "csv":
        offsets = (k - N // 2 if N % 2 else k - (N - 1) / 2 for k in range(N))
        print("n,weight", *(f"{n},{w}" for n, w in zip(offsets, weights, strict=True)), sep="\n")
    else:
        print(*weights, sep="\n")
    return 0
