"""Thalweg solves incompressible flow on unstructured meshes.

    result = thalweg.run("pipe.yaml", {"fluid.density": 998})
    result.summary["boundaries"]["inlet"]["mean_pressure"], result.fields["velocity"]

Under mpirun every process makes the same calls, and gets the same results.
"""
from __future__ import annotations

import atexit
import json
import os
import sys
import warnings
import weakref
from dataclasses import dataclass, field
from typing import Any, Mapping, Union

from numpy.typing import NDArray

from . import _core

__all__ = ["Error", "InputError", "Result", "RunWarning", "Solver", "rank", "run"]
__version__: str = _core.version

_Path = Union[str, "os.PathLike[str]"]
_Case = Union[Mapping[str, Any], _Path]


class Error(RuntimeError):
    """A failure, with the message that the command would print."""


class InputError(Error, ValueError):
    """The case, its mesh or a setting is wrong."""


class RunWarning(UserWarning):
    """A result may mislead, or the run did not reach its end."""


@dataclass(frozen=True, eq=False)
class Result:
    summary: dict[str, Any]
    """As summary.json."""
    fields: dict[str, NDArray[Any]] = field(repr=False)
    """The arrays of solution.vtu, `centre` and `volume`, in the order of the mesh file's cells."""
    history: dict[str, NDArray[Any]] = field(repr=False)
    """The columns of history.csv."""


def _plain(value: Any) -> Any:
    """As lists, dicts, numbers and texts."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _yaml(value: Any, indent: int | None = None) -> str:
    try:
        return json.dumps(_plain(value), indent=indent, ensure_ascii=False)
    except TypeError as error:
        raise InputError(f"a case holds numbers, texts, lists and dicts: {error}") from None


def _shortfall(summary: Mapping[str, Any]) -> str | None:
    if summary["status"] == "diverged":
        return f"{summary['method']} diverged: {summary['divergence']}"
    if summary["status"] != "stopped":
        return None
    why = "settled but not converged" if "settled" in summary else "before its end"
    return f"{summary['method']} stopped after {summary['iterations']} iterations, {why}"


def rank() -> int:
    """This process's number under mpirun, or else 0."""
    return _core.place_in_world()[0]


class Solver:
    """A case to step through. Its arguments are those of `run`."""

    _may_change = True
    # By their output folders. A notebook's cell that is run again finds its last solver alive.
    _writers: weakref.WeakValueDictionary[str, Solver] = weakref.WeakValueDictionary()

    def __init__(self, case: _Case, settings: Mapping[str, Any] | None = None,
                 output: _Path | None = None, *, threads: int = 0, gather: bool = True) -> None:
        file, text = ("<dict>", _yaml(case, 1)) if isinstance(case, Mapping) else (case, "")
        changes = [f"{key}={_yaml(value)}" for key, value in (settings or {}).items()]
        folder = os.path.realpath(output) if output else ""
        if earlier := self._writers.get(folder):
            earlier._session.leave_folder()
        self._session: _core.Session = _core.Session(
            os.fsencode(file), text, changes, os.fsencode(folder), threads, self._may_change)
        if folder:
            self._writers[folder] = self
        self._gathered: dict[str, NDArray[Any]] = {}
        self._gathers = gather and _core.place_in_world()[1] > 1
        self._told: set[str] = set()
        self._follow()

    def step(self) -> bool:
        """One iteration, or one step in time. Returns whether more are to come."""
        goes_on = self._session.step()
        self._follow()
        return goes_on

    def run(self) -> Result:
        """All that are to come. Ctrl-C ends it as `stop` does, and then raises."""
        was_signalled = self._session.run()
        self._follow(was_asked_to_stop=was_signalled)
        if was_signalled:
            self._session.raise_signal()
        return Result(self.summary, self.fields, self.history)

    def stop(self) -> None:
        """Writes the files of the present state. Later steps go on from it."""
        self._session.stop()
        self._follow(was_asked_to_stop=True)

    def set(self, key: str, value: Any) -> None:
        """Changes a value of the case, such as "parameters.speed" or "boundaries.inlet.velocity".

        The run goes on from the present state, also if it had ended. A change that is refused
        leaves all as it was: so is one of the mesh, or of what is solved for.
        """
        self._session.set(f"{key}={_yaml(value)}")
        self._follow()

    @property
    def summary(self) -> dict[str, Any]:
        """As summary.json. Its status is "running" until the run ends."""
        return dict(json.loads(self._summary))

    @property
    def fields(self) -> dict[str, NDArray[Any]]:
        """Copies of the present fields, as in `Result`."""
        if self._gathers:
            return {name: values.copy() for name, values in self._gathered.items()}
        return self._session.fields(False)

    @property
    def history(self) -> dict[str, NDArray[Any]]:
        """The columns of history.csv so far."""
        return self._session.history()

    def _follow(self, was_asked_to_stop: bool = False) -> None:
        # Gathering takes all processes, and so cannot wait until one of them asks.
        if self._gathers:
            self._gathered = self._session.fields(True)
        self._summary: str = self._session.summary()
        summary = self.summary
        for message in [*summary["warnings"], None if was_asked_to_stop else _shortfall(summary)]:
            if message and message not in self._told and rank() == 0:
                self._told.add(message)
                warnings.warn(message, RunWarning, stacklevel=3 if self._may_change else 4)


class _SingleRun(Solver):
    _may_change = False


def run(case: _Case, settings: Mapping[str, Any] | None = None, output: _Path | None = None, *,
        threads: int = 0, gather: bool = True) -> Result:
    """Solves a case: a YAML file, or a dict of the same keys.

    settings: changes to it by "key.path", as with --set. None removes a key.
    output: the folder for the result files. Without it, none are written.
    threads: in each process. With 0, the mesh's size decides.
    gather: under mpirun, whether `fields` has all cells, or only this process's.
    """
    return _SingleRun(case, settings, output, threads=threads, gather=gather).run()


@atexit.register
def _end_the_other_processes() -> None:
    for stream in (sys.stdout, sys.stderr):
        if stream is not None and not stream.closed:
            stream.flush()
    _core.abort_if_astray(hasattr(sys, "last_value") and not hasattr(sys, "ps1"))
