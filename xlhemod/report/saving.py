"""Write a file whole or not at all, and give sheets names that Excel accepts."""

import os
import re
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xlhemod.model.problems import refusal


def write_whole(path: Path, data: bytes) -> None:
    with _plain_errors(path):
        if any(path.with_name(lock).exists() for lock in (f"~${path.name}", f".~lock.{path.name}#")) and path.exists():
            raise PermissionError
        partial = path.with_name(f".{secrets.token_hex(6)}.partial")
        try:
            partial.write_bytes(data)
            partial.replace(path)
        finally:
            with suppress(OSError):
                partial.unlink()


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise refusal(str(path), f"there is no folder {path.parent}; make it first, or choose another.") from None
    except PermissionError:
        message = "the file is open in Excel, or this folder is read-only; close it, or choose another name with -o."
        raise refusal(str(path), message) from None
    except (OSError, ValueError) as error:
        reason = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else "not a file's name"
        raise refusal(str(path), f"the file cannot be written ({reason}); choose another name with -o.") from None


def sheet_name(wanted: str, taken: Collection[str], suffix: str = "") -> str:
    """`suffix` is tried before numbers when the name is taken."""
    legal = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", wanted).split()) or "Sheet"
    used = {name.casefold() for name in taken} | {"history"}
    endings = ("", *([f" ({suffix})"] if suffix else ()), *(f" ({n})" for n in range(2, len(used) + 3)))
    # Excel counts UTF-16 units, so an emoji is two.
    cut = (
        legal.encode("utf-16-le")[: 2 * (31 - len(end))].decode("utf-16-le", "ignore").rstrip() + end for end in endings
    )
    return next(name for name in cut if name.casefold() not in used)
