"""``python -m hahnsym``."""

from hahnsym.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
