"""Draw the README's picture."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import signal

import hahnsym as hs

HERE = Path(__file__).parent


def main(path: Path = HERE / "picture.png") -> None:
    figure, (trend, family, collapse) = plt.subplots(
        1, 3, figsize=(12, 3.3), width_ratios=[3, 2, 2], layout="tight"
    )

    index = np.loadtxt(HERE / "elec_equip.csv", delimiter=",", skiprows=1, usecols=1)
    years = 1995 + np.arange(len(index)) / 12
    trend.plot(years, index, color="0.75", linewidth=0.8, label="monthly")
    trend.plot(years, hs.henderson_trend(index, 23), label="23-term Henderson trend")
    trend.set(title="Electrical equipment, euro area (Eurostat)", xlabel="year", ylabel="turnover index")

    for s, name in ((0, "Savitzky-Golay"), (3, "Henderson"), (np.inf, "maximally flat")):
        family.plot(range(-15, 16), hs.coeffs(31, 3, s), ".-", label=f"s = {s}: {name}")
    family.set(title="One family: N = 31, d = 3", xlabel="n", ylabel="weight", ylim=(None, 0.34))

    windows = np.arange(11, 402, 2)
    collapse.plot(windows, [hs.savgol_coeffs(N, 8).sum() for N in windows], linewidth=3, label="hahnsym")
    collapse.plot(windows, [signal.savgol_coeffs(N, 8).sum() for N in windows], "C3--", label="SciPy")
    collapse.set(title="Savitzky-Golay, degree 8", xlabel="window length", ylabel="sum of the weights")

    for axes in (trend, family, collapse):
        axes.legend(frameon=False, fontsize=9)
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
    plt.close(figure)


if __name__ == "__main__":
    main()
