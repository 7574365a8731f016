"""The whole chain: derive a filter, generate NumPy code for another, and smooth a real series."""

import runpy
import tempfile
from pathlib import Path

import numpy as np

import hahnsym as hs
from hahnsym import cli
from hahnsym.codegen import write_form


def main() -> None:
    print("1. Derive Henderson's ideal formula (d = 3, s = 3), for a window n = -M..M\n")
    cli.main(["derive", "filter", "--d", "3", "--s", "3"])

    print("\n2. Generate NumPy code for d = 9, s = 7, which is not shipped\n")
    with tempfile.TemporaryDirectory() as folder:
        path = write_form(9, 7, folder)
        source, form = path.read_text(), runpy.run_path(str(path))
    print(f"# from {path.name}")
    print(source[source.index("def central") : source.index("def weights")].strip(), end="\n\n")

    print("3. Smooth Eurostat's monthly index of electrical equipment, over 61 months\n")
    months, index = np.loadtxt(Path(__file__).with_name("elec_equip.csv"), str, delimiter=",", skiprows=1).T
    index = index.astype(float)
    generated, library = form["smooth"](index, M=30), hs.smooth(index, 61, polyorder=9, s=7)
    print(f"{'month':8}{'index':>8}{'d9_s7.py':>12}{'hs.smooth':>12}")
    for k in range(158, 176, 2):
        print(f"{months[k]:8}{index[k]:8.2f}{generated[k]:12.4f}{library[k]:12.4f}")
    difference = np.abs(generated / library - 1).max()
    print(f"\nOver all {len(index)} months the two differ by at most {difference:.0e}, relative.")
    if not difference < 1e-10:
        raise SystemExit("the generated code and the library disagree")


if __name__ == "__main__":
    main()
