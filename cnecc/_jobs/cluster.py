"""Dask as an executor: its workers are checked, and its failures are told in one line."""

import re
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

from .._errors import CneccError, InputError, WorkersLost, quoted, warn

_FIRST_ANSWER = 8  # seconds, for a scheduler to accept a new client
_TIMEOUT = 10  # seconds, to reach it again later
_WATCH_EVERY = 2.0
_SHARDS_OWN = "A shard raised this on a Dask worker."  # the note that Dask's own errors lack


def _for_workers() -> tuple[Callable[[], str], Callable[[str, bytes], Any]]:
    """Local functions are pickled whole, so these two run where there is no cnecc, or another."""

    def release() -> str:
        import hashlib
        from pathlib import Path

        try:
            import cnecc
        except ImportError:
            return "no cnecc"
        # Two releases may have one version number, and still number their shards differently.
        known = vars(cnecc)
        if "_digest" not in known:
            sources = sorted(Path(cnecc.__file__).parent.rglob("*.py"), key=lambda x: x.parts)
            text = b"".join(path.read_bytes().replace(b"\r", b"") for path in sources)
            known["_digest"] = hashlib.sha256(text).hexdigest()[:8]
        return f"cnecc {known.get('__version__')} ({known['_digest']})"

    def run(wanted: str, shard: bytes) -> Any:
        """Checks the release first: a new worker is unchecked, and dies of what it cannot load."""
        import pickle

        if release() != wanted:
            raise ImportError(f"a worker has {release()}")
        call = pickle.loads(shard)
        try:
            return call()
        except Exception as error:
            if not isinstance(error, ImportError):  # a missing library is the worker's fault
                error.add_note(_SHARDS_OWN)
            raise

    return release, run


_release, _run = _for_workers()


def _one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:300]


def _check_address(address: str) -> None:
    """Dask would try a bad host or port until the time is up. Its rarer schemes are left to it."""
    scheme, _, place = address.rpartition("://")
    if scheme in ("", "tcp", "tls", "http", "https"):
        match = re.fullmatch(r"(?:[^\s/:]+|\[\S+\]):(\d{1,5})", place)
        if scheme.startswith("http") or not match or not 0 < int(match[1]) < 65536:
            raise InputError(f"a scheduler's address is tcp://HOST:PORT, not {quoted(address)}")


def connect(address: str) -> Any:
    """A Dask client of the scheduler at that address."""
    address = address.strip()
    _check_address(address)
    try:
        from distributed import Client
    except ImportError:
        raise CneccError('a scheduler needs Dask: install cnecc with its "cluster" extra') from None

    class ImpatientClient(Client):  # type: ignore[misc]
        """Dask's own `timeout` does not cover the wait for the first answer on an open port."""

        def start(self, **options: Any) -> None:
            try:
                super().start(callback_timeout=_FIRST_ANSWER, **options)
            except BaseException:
                close(self, seconds=1)
                raise

    try:
        return ImpatientClient(address, timeout=_TIMEOUT, set_as_default=False)
    except TimeoutError:
        cause = f"none answered in {_FIRST_ANSWER} s; check the port, which is not the dashboard's"
    except Exception as error:  # what another kind of server sends can cause any error in Dask
        cause = _one_line(error)
    raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}")


def close(client: Any, seconds: float = _TIMEOUT) -> None:
    """Closes a client, which cancels its shards, even if its scheduler is gone."""
    with suppress(OSError):
        client.close(timeout=seconds)


class Cluster(Executor):
    """A shard's future fails with `WorkersLost` if Dask could not get it run."""

    def __init__(self, address: str) -> None:
        self.threads = 0  # of all the workers together
        self._address = address
        self._client = connect(address)
        self._executor = self._client.get_executor(pure=False)
        self._loss: WorkersLost | None = None
        self._checked: set[str] = set()
        self._next_watch = 0.0
        self._is_waiting = False
        try:
            self.watch()
        except WorkersLost as error:
            self.shutdown()
            raise InputError(str(error)) from None

    def _lost(self, error: BaseException | None = None) -> WorkersLost:
        from distributed import KilledWorker

        if isinstance(error, KilledWorker):
            return WorkersLost("a shard lost more workers than Dask allows; they may lack memory")
        if error is None or isinstance(error, OSError) or self._client.status != "running":
            return WorkersLost(f"the Dask scheduler at {self._address} was lost")
        return WorkersLost(
            f"Dask could not run a shard ({_one_line(error)}); every worker needs {_release()}"
        )

    def watch(self) -> None:
        """Raises the loss of any shard at once, since earlier shards may wait for ever.

        Now and then it also checks the release of new workers, and warns if there are no workers.
        """
        if self._loss:
            raise self._loss
        if time.monotonic() < self._next_watch:
            return
        try:
            threads = self._client.nthreads(callback_timeout=3 * _TIMEOUT)
            new = list(threads.keys() - self._checked)
            releases = self._client.run(_release, workers=new, on_error="ignore") if new else {}
        except Exception as error:  # Dask has many, and no base class for them
            raise self._lost(error) from None
        for worker, release in releases.items():
            if release != _release():
                raise WorkersLost(f"the worker at {worker} has {release}, and needs {_release()}")
            self._checked.add(worker)
        if not threads and not self._is_waiting:
            warn(f"the Dask scheduler at {self._address} has no workers; waiting for one")
        self.threads = sum(threads.values())
        self._is_waiting = not threads
        self._next_watch = time.monotonic() + _WATCH_EVERY

    def check_attended(self) -> None:
        """Raises if the time ran out with no workers, since an empty result then proves nothing."""
        if not self.threads:
            raise WorkersLost(f"the time ran out with no worker at {self._address}")

    def submit(self, shard: Callable[..., Any], /, *_: Any, **__: Any) -> Future[Any]:
        import cloudpickle

        packed = cloudpickle.dumps(shard)
        try:
            remote = self._executor.submit(_run, _release(), packed)
        except Exception as error:
            raise self._lost(error) from None
        own: Future[Any] = Future()

        def pass_on(done: Future[Any]) -> None:
            error = self._lost() if done.cancelled() else done.exception()
            if error and _SHARDS_OWN not in getattr(error, "__notes__", ()):
                error = self._lost(error)
            if isinstance(error, WorkersLost) and self._loss is None:
                self._loss = error
            if not own.set_running_or_notify_cancel():
                return
            if error:
                own.set_exception(error)
            else:
                own.set_result(done.result())

        remote.add_done_callback(pass_on)
        return own

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        close(self._client)
