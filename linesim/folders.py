"""Output folders. One is never left half-written, and files that linesim did not write are left alone."""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from linesim.errors import InputError
from linesim.version import FORMAT

MANIFEST = ".linesim.json"

Files = dict[str, bytes]  # by path within the folder


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Entry(NamedTuple):
    """A file that linesim wrote. An input, which a user may go on to edit, has a digest."""

    command: str
    digest: str | None


def _written_before(folder: Path) -> dict[str, Entry]:
    try:
        listed = {name: Entry(*entry) for name, entry in json.loads((folder / MANIFEST).read_bytes())["files"].items()}
        inside = [name for name in listed if (folder / name).resolve().is_relative_to(folder.resolve())]
        return {name: listed[name] for name in inside if (folder / name).is_file()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _objection(path: Path, entry: Entry | None, command: str) -> str | None:
    """Why a file that is in the way may not be replaced."""
    if entry is None:
        return "was not written by linesim"
    if entry.digest and entry.digest != _digest(path.read_bytes()):
        return "has been edited since linesim wrote it"
    return f"is an input from `linesim {entry.command}`" if entry.digest and entry.command != command else None


def check_folder(folder: Path, command: str, files: Mapping[str, bytes | None]) -> None:
    """Raises InputError if these files cannot go here. Before long work, their contents may be unknown."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing}: this is a file, and the output needs a folder")
        if not os.access(existing, os.W_OK):
            raise InputError(f"{existing}: this folder cannot be written to")
        before, faults = _written_before(folder), []
        for name, data in files.items():
            path = folder / name
            why = _objection(path, before.get(name), command) if os.path.lexists(path) else None
            if why and not (path.is_file() and path.read_bytes() == data):
                faults.append(f"{path}: it {why}, and would be replaced; move it, or choose another folder")
    except OSError as error:
        raise InputError(f"{folder}: this folder cannot be used ({error.strerror})") from None
    if faults:
        raise InputError(*faults)


def publish(folder: Path, command: str, results: Files, inputs: Files | None = None) -> None:
    """Put files in a folder, all or none. What is left of the same command's earlier results goes."""
    inputs = inputs or {}
    files = results | inputs
    check_folder(folder, command, files)
    before = _written_before(folder)
    stale = [name for name, entry in before.items() if entry == (command, None) and name not in files]
    listed = {name: entry for name, entry in before.items() if name not in stale}
    listed |= {name: Entry(command, _digest(data) if name in inputs else None) for name, data in files.items()}
    files[MANIFEST] = json.dumps({"format": FORMAT, "files": listed}, sort_keys=True).encode()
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
