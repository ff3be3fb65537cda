"""The checkpoint file: a job's task, its state so far, and a checksum of the two."""

import hashlib
import json
import os
from typing import Any

from .._errors import InputError, located
from .._files.reading import FilePath, check_format, fields, parse_document, read_text
from .._files.writing import json_text, write_text

FORMAT = 1


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _read(path: FilePath | None) -> dict[str, Any]:
    """The checkpoint's contents; empty if the file is missing or empty."""
    if path is None or not os.path.exists(path) or not os.path.getsize(path):
        return {}
    with located(f"checkpoint {path}"):
        document = parse_document(read_text(path))
        check_format(document, FORMAT)
        return fields(document, ("format", "task", "state", "checksum"), ())


def saved_task(path: FilePath | None) -> dict[str, Any]:
    """The task of the checkpoint at `path`; empty if there is none."""
    task = _read(path).get("task")
    return task if isinstance(task, dict) else {}


def saved_state(path: FilePath, task: dict[str, Any], default: Any) -> Any:
    """The state that was saved for this task, or `default` if nothing is saved yet."""
    saved = _read(path)
    if not saved:
        return default
    task = json.loads(json.dumps(task))  # as it would be read back, with lists for tuples
    if saved["task"] != task:
        other = saved["task"] if isinstance(saved["task"], dict) else {}
        key = next((key for key in task if other.get(key) != task[key]), "task")
        fault = f"belongs to another run: its {key} differs; name a new file"
        raise InputError(f"checkpoint {path}: {fault}")
    if saved["checksum"] != digest([task, saved["state"]]):
        raise InputError(f"checkpoint {path}: is damaged: its checksum does not match")
    return saved["state"]


def save(path: FilePath | None, task: dict[str, Any], state: Any) -> None:
    """Writes the checkpoint, if there is a path."""
    if path is not None:
        checksum = digest([task, state])
        document = {"format": FORMAT, "task": task, "state": state, "checksum": checksum}
        write_text(path, json_text(document))
