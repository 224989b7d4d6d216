"""The connection behind `--scheduler`."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from wfbh import InputError

_CONNECT_SECONDS = 5


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A Dask client, or None without an address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: in the checkout, pip install ".[cluster]".'
        ) from None
    connect: Any = Client
    with _without_logs():
        try:
            client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). Start one with "
                "`dask scheduler`, and use the address that it prints."
            ) from None
        try:
            yield client
        finally:
            with suppress(OSError):  # The scheduler may be gone.
                client.close(timeout=_CONNECT_SECONDS)


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask and Tornado log a traceback for each lost connection, which our error sums up."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)
