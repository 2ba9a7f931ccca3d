"""Connecting to an existing Dask cluster."""

from typing import Any

from disyunta.errors import EngineError, InputError, require_extra

CONNECT_SECONDS = 3


def connect(address: str) -> Any:
    """Return a client of the scheduler at ``address``, which the caller is to close."""
    require_extra("dask", "--scheduler", "distributed")
    from distributed import Client
    from distributed.comm.addressing import get_address_host_port

    try:
        host, port = get_address_host_port(address, strict=False)
        if not host or not 0 < port < 65536:
            raise ValueError("it needs a host, and a port from 1 to 65535")
    except (ValueError, NotImplementedError) as error:
        raise InputError(
            f"{address!r} is not a scheduler's address, such as tcp://HOST:8786: {error}"
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise EngineError(f"cannot reach the Dask scheduler at {address}: {error}") from None
