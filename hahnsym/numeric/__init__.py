"""Filters for arrays, on top of ``hahnsym_generated``. The public names are those of ``hahnsym`` itself."""

__all__: list[str] = []
