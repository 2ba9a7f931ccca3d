"""A real Dask scheduler and two workers, on loopback."""

import json
import socket
import subprocess
import sys

import pytest

WORDS = ("example-1", "example-4", "--population", "10,20", "--generations", 10, "--seeds", 10)
CLUSTER = """
import asyncio, json
from distributed import Scheduler, Worker

async def main():
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Scheduler(port=0, **local) as scheduler:
        workers = [await Worker(scheduler.address, nthreads=n, **local) for n in (1, 2)]
        print(scheduler.address, flush=True)
        await asyncio.to_thread(input)
        print(json.dumps([each.state.executed_count for each in workers]), flush=True)
        await asyncio.to_thread(input)

asyncio.run(main())
"""


@pytest.fixture
def cluster(start, tmp_path):
    (tmp_path / "cluster.py").write_text(CLUSTER)
    return start("cluster", stdin=subprocess.PIPE, stderr=subprocess.DEVNULL)


def test_a_cluster_gives_the_local_rows_and_its_loss_is_plain(
    study, cluster, start, rows, until, tmp_path
):
    address = cluster.stdout.readline().strip()
    done = study(*WORDS, "--scheduler", address, "--out", "dask", "--json")
    assert (done.status, done.err) == (0, "")
    local = study(*WORDS, "--jobs", 1, "--out", "local", "--json")
    assert rows("dask") == rows("local")
    assert len(rows("dask")) == 40
    assert done.json["comparisons"] == local.json["comparisons"]
    print(file=cluster.stdin, flush=True)
    assert all(json.loads(cluster.stdout.readline()))

    long = ("example-1", "--seeds", 5000, "--out", "long")
    client = start("disyunta", "study", *long, "--scheduler", address)
    runs = tmp_path / "long/runs.csv"
    until(lambda: runs.exists() and runs.read_bytes().count(b"\n") > 1)
    cluster.kill()
    err = client.communicate(timeout=120)[1]
    assert client.returncode == 3
    assert err.startswith(f"disyunta: error: the Dask cluster at {address} failed")
    assert err.count("\n") == 1
    assert rows("long")


def test_an_unreachable_scheduler(study, tmp_path, monkeypatch):
    monkeypatch.setattr("disyunta.support.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:  # bound, so that nothing else takes the port, but not listening
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = study("example-1", "--scheduler", address)
    assert done.status == 3
    assert f"cannot reach the Dask scheduler at {address}" in done.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("port", ["port", 99999])
def test_an_address_that_is_none(study, port):
    done = study("example-1", "--scheduler", f"tcp://127.0.0.1:{port}")
    assert done.status == 2
    assert "not a scheduler's address" in done.err


def test_a_missing_extra(study, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = study("example-1", "--scheduler", "tcp://127.0.0.1:port")
    assert done.status == 3
    assert "disyunta[dask]" in done.err
