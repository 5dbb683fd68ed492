"""Output folders. One is never left half-written, and files that linesim did not write are left alone."""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath

from linesim.errors import InputError
from linesim.version import FORMAT

MANIFEST = ".linesim.json"

Files = dict[str, bytes]  # by path within the folder


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _written_before(folder: Path) -> dict[str, str | None]:
    """The files that linesim put here. Inputs, which a user may go on to edit, have a digest."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    return {
        name: digest for name, digest in listed.items() if (folder / name).resolve().is_relative_to(folder.resolve())
    }


def _is_ours(path: Path, name: str, before: Mapping[str, str | None]) -> bool:
    return (
        name in before
        and path.is_file()
        and before[name] in (None, _digest(path.read_bytes()) if before[name] else None)
    )


def check_folder(folder: Path, names: Iterable[str] = (), files: Mapping[str, bytes] | None = None) -> None:
    """Raises InputError if these files cannot go here. Worth calling before long work."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing}: this is a file, and the output needs a folder")
        if not os.access(existing, os.W_OK):
            raise InputError(f"{existing}: this folder cannot be written to")
        before, faults = _written_before(folder), []
        for name in names:
            path = folder / name
            unchanged = files is not None and path.is_file() and path.read_bytes() == files[name]
            if os.path.lexists(path) and not unchanged and not _is_ours(path, name, before):
                why = "has been edited since linesim wrote it" if name in before else "was not written by linesim"
                faults.append(f"{path}: it {why}, and would be replaced; move it, or choose another folder")
    except OSError as error:
        raise InputError(f"{folder}: this folder cannot be used ({error.strerror})") from None
    if faults:
        raise InputError(*faults)


def publish(folder: Path, results: Files, inputs: Files | None = None, keep: bool = False) -> None:
    """Put files in a folder, all or none. Earlier results go, unless told to `keep` them; earlier inputs stay."""
    inputs = inputs or {}
    files = results | inputs
    check_folder(folder, files, files)
    before = _written_before(folder)
    listed = {name: digest for name, digest in before.items() if (digest or keep) and (folder / name).is_file()}
    stale = [name for name in before if name not in listed and name not in files and (folder / name).is_file()]
    listed |= dict.fromkeys(results) | {name: _digest(data) for name, data in inputs.items()}
    files[MANIFEST] = json.dumps({"format": FORMAT, "files": listed}, indent=1, sort_keys=True).encode()
    is_new = not folder.exists()
    staging = (folder.parent if is_new else folder) / f".linesim-{uuid.uuid4().hex}"
    try:
        for name, data in files.items():
            (staging / "new" / PurePosixPath(name).parent).mkdir(parents=True, exist_ok=True)
            (staging / "new" / name).write_bytes(data)
        if is_new:
            (staging / "new").rename(folder)
        else:
            _swap(folder, staging, list(files), stale)
    except OSError as error:
        raise InputError(f"{folder}: the output cannot be written ({error.strerror}); nothing was changed") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _swap(folder: Path, staging: Path, names: list[str], stale: list[str]) -> None:
    moves = [(folder / name, staging / f"old-{k}") for k, name in enumerate(names + stale) if (folder / name).exists()]
    moves += [(staging / "new" / name, folder / name) for name in names]
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
