"""Where the console's files are, in a checkout and when installed."""

import contextlib
import os
import secrets
import tempfile
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel has them in a subfolder. Directly in the package, Django would find each template twice.
_PACKED = _PACKAGE / "assets"
_INSTALLED = _PACKED.is_dir()

ASSETS = _PACKED if _INSTALLED else _PACKAGE.parent
HOME = Path.home() / ".clearing-console" if _INSTALLED else _PACKAGE.parent / ".data"


def data_folder() -> Path:
    folder = Path(os.environ.get("CONSOLE_DATA_DIR") or HOME / "live").expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise SystemExit(f"The data folder {folder} cannot be made: {error.strerror}.") from error
    return folder


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        # Written first and then linked into place, so that two processes starting at once agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, contextlib.suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            path.hardlink_to(draft.name)
    return path.read_text().strip()
