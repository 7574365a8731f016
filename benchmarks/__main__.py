"""Run the benchmarks and print their tables: ``python -m benchmarks [NAME ...]``."""

import importlib
import platform
import sys
from importlib.metadata import version

import hahnsym as hs

NAMES = ["accuracy", "speed", "scaling", "derive", "cluster", "window"]

if __name__ == "__main__":
    chosen = sys.argv[1:] or NAMES
    if not set(chosen) <= set(NAMES):
        sys.exit(f"choose from {', '.join(NAMES)}")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", "statsmodels"))
    print(f"Python {platform.python_version()}, {packages}; {hs.configure()['threads']} threads")
    for name in chosen:
        importlib.import_module(f"benchmarks.{name}").main()
