"""Tasks on a Dask cluster. Each checks its worker's version, since workers may join at any time."""

import pickle
import pkgutil
from contextlib import suppress
from typing import Any

from musicgui._version import __version__
from musicgui.base.errors import InputError, first_few
from musicgui.base.progress import silent


class OtherVersion(InputError):
    """A worker runs another version of musicgui. This ends the run, and is not blamed on the task."""


def run_if_version(version: str, task: bytes) -> Any:
    """Run a task, or give None on another version. Other versions call this, so its name and module are fixed."""
    return pickle.loads(task).run(silent) if version == __version__ else None


class _SelfRunningTask:
    """Runs its task when unpickled, so the scheduler sees only bytes and a worker that lacks this module says so."""

    def __init__(self, task: object) -> None:
        self._task = pickle.dumps(task)

    def __reduce__(self) -> tuple[Any, ...]:
        return run_if_version, (__version__, self._task)


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask's distributed package. In a checkout, install it with "
                '.venv/bin/pip install -e ".[dask]"; elsewhere, with pip install distributed. The bundle lacks it.'
            ) from None
        self._address = address
        try:
            self._client = Client(address, timeout=4, set_as_default=False)
        except (OSError, ValueError) as error:
            cause = f"No Dask scheduler answers at {address} ({error})."
            raise InputError(f"{cause} Check the address, and that it runs.") from None

    def workers(self) -> int:
        if self._client.status == "running":
            with suppress(OSError):
                return int(sum(self._client.nthreads().values()))
        raise InputError(f"The Dask scheduler at {self._address} is gone. Start it again, and the run will resume.")

    def submit(self, task: object) -> Any:
        return self._client.submit(pickle.loads, pickle.dumps(_SelfRunningTask(task)), pure=False)

    def result(self, future: Any) -> Any:
        try:
            rows = future.result()
        except ModuleNotFoundError as error:
            if "'musicgui" not in str(error):
                raise
            rows = None
        if rows is None:
            raise OtherVersion(
                f"A Dask worker does not have this musicgui, {__version__}{self._other_versions()}. Its answers could "
                "differ, so none was used. Install this version there and restart the worker, or stop it. "
                "The same command then resumes."
            )
        return rows

    def _other_versions(self) -> str:
        versions = {}
        with suppress(OSError):
            versions = self._client.run(pkgutil.resolve_name, "musicgui:__version__", on_error="return")
        stated = {address: version if isinstance(version, str) else "none" for address, version in versions.items()}
        named = [f"{address} has {version}" for address, version in stated.items() if version != __version__]
        return f" ({first_few(named, 4)})" if named else ""

    def close(self) -> None:
        self._client.close()
