"""Write files so that nothing is lost: never in part, and never over a file that is not ours."""

import os
import uuid
from pathlib import Path


def read(path: Path) -> str | None:
    """The text of `path`, whatever line ends a checkout gave it; None if it is absent."""
    return path.read_text(encoding="utf-8-sig", errors="replace") if path.exists() else None


def refuse_foreign(path: Path, banner: str) -> None:
    """Raise unless `path` is absent, or is a plain file that opens with our `banner`."""
    ours = path.is_file() and not path.is_symlink() and (read(path) or "").startswith(banner)
    if os.path.lexists(path) and not ours:
        raise FileExistsError(f"{path} was not written by hahnsym, and is left as it is: move it first")


def write(path: Path, text: str) -> None:
    """Replace `path` in one step."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        draft.write_text(text, encoding="utf-8", newline="\n")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
