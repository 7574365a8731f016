import ctypes
import shutil
import subprocess
from fractions import Fraction

import pytest

from hahnsym.cli import main
from reference import exact_filter, relative_error


def run(capsys, line):
    try:
        status = main(line.split())
    except SystemExit as stop:
        status = stop.code
    return status, *capsys.readouterr()


def test_coeffs_as_text_and_fractions(capsys):
    exact = exact_filter(13, 3, 3)
    assert relative_error([float(w) for w in run(capsys, "coeffs 13")[1].split()], exact) < 1e-15
    assert [Fraction(w) for w in run(capsys, "coeffs 13 --d 3 --s 3 --exact")[1].split()] == exact


def test_coeffs_as_csv(capsys):
    out = run(capsys, "coeffs 4 --d 1 --s 0 --deriv 1 --delta 1/2 --exact --format csv")[1]
    assert out.split() == ["n,weight", "-1.5,-3/5", "-0.5,-1/5", "0.5,1/5", "1.5,3/5"]


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
@pytest.mark.parametrize("flag", ["", "--exact"])
def test_coeffs_as_c_compile(capsys, tmp_path, flag):
    source = run(capsys, f"coeffs 7 --s inf --t -3 --format c {flag}")[1]
    (tmp_path / "b.c").write_text(source + "const double *b = weights;\n")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "b.so", "b.c"], cwd=tmp_path, check=True)
    b = ctypes.POINTER(ctypes.c_double).in_dll(ctypes.CDLL(str(tmp_path / "b.so")), "b")
    assert relative_error(b[:7], exact_filter(7, 3, float("inf"), -3)) < 1e-15


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("", "command"),
        ("coeffs", "window_length"),
        ("coeffs five", "window_length"),
        ("coeffs 1e12", "window_length"),
        ("coeffs 5 --d 5", "--d"),
        ("coeffs 5 --d 2.5", "--d"),
        ("coeffs 5 --s -1", "s must"),
        ("coeffs 5 --delta 0", "delta"),
        ("generate --d 3", "--s"),
        ("generate --d 99 --s 0 --out never", "d must"),
        ("generate --d 3 --s -1 --out never", "s must"),
        ("generate --d 3 --s 3 --check", "--check"),
    ],
)
def test_bad_input_is_one_line_and_status_2(capsys, line, name):
    status, out, error = run(capsys, line)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert name in error
