"""Output folders. One is never left half-written, and files that linesim did not write are left alone."""

import hashlib
import json
import os
import shutil
import uuid
import warnings
from collections.abc import Mapping
from itertools import count
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from linesim.errors import InputError
from linesim.version import FORMAT

MANIFEST = ".linesim.json"

Files = dict[str, bytes]  # by path within the folder


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Entry(NamedTuple):
    """A file that linesim wrote: a result, or an input that a user may go on to edit."""

    command: str
    digest: str
    is_input: bool

    def matches(self, path: Path) -> bool:
        return self.digest == _digest(path.read_bytes())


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
    if entry.is_input and not entry.matches(path):
        return "has been edited since linesim wrote it"
    return f"is an input from `linesim {entry.command}`" if entry.is_input and entry.command != command else None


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


def _set_aside(folder: Path, command: str, going: dict[str, Entry], files: Files) -> dict[str, Path]:
    """New names for the files to be replaced or removed that have been edited, or are another command's."""
    aside = {}
    for name, entry in going.items():
        path = folder / name
        why = "edited" if not entry.matches(path) else entry.command if entry.command != command else None
        if why and path.read_bytes() != files.get(name):
            names = (path.with_stem(f"{path.stem}.{why}" + (f"-{k}" if k > 1 else "")) for k in count(1))
            aside[name] = next(free for free in names if not os.path.lexists(free))
    return aside


def publish(folder: Path, command: str, results: Files, inputs: Files | None = None, tidy: bool = True) -> None:
    """Put files in a folder, all or none. With `tidy`, what is left of the same command's earlier files goes."""
    inputs = inputs or {}
    files = results | inputs
    check_folder(folder, command, files)
    before = _written_before(folder)
    stale = [name for name, entry in before.items() if tidy and entry.command == command and name not in files]
    listed = {name: entry for name, entry in before.items() if name not in stale}
    listed |= {name: Entry(command, _digest(data), name in inputs) for name, data in files.items()}
    files[MANIFEST] = json.dumps({"format": FORMAT, "files": listed}, sort_keys=True).encode()
    is_new = not folder.exists()
    staging = (folder.parent if is_new else folder) / f".linesim-{uuid.uuid4().hex}"
    try:
        aside = _set_aside(folder, command, {name: before[name] for name in (*files, *stale) if name in before}, files)
        for name, data in files.items():
            (staging / "new" / PurePosixPath(name).parent).mkdir(parents=True, exist_ok=True)
            (staging / "new" / name).write_bytes(data)
        if is_new:
            (staging / "new").rename(folder)
        else:
            _swap(folder, staging, list(files), stale, aside)
    except OSError as error:
        raise InputError(f"{folder}: the output cannot be written ({error.strerror}); nothing was changed") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    for name, path in aside.items():
        warnings.warn(
            f"{folder / name} had been edited or was another command's; it is kept as {path.name}", stacklevel=2
        )


def _swap(folder: Path, staging: Path, names: list[str], stale: list[str], aside: dict[str, Path]) -> None:
    old = [name for name in names + stale if (folder / name).exists()]
    moves = [(folder / name, aside.get(name, staging / f"old-{k}")) for k, name in enumerate(old)]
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
