"""Against a real scheduler and worker processes on loopback."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray
from distributed import Client, LocalCluster
from tiny import VALLEY, same

import acrefoot
from acrefoot.mesa import Operator


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        yield client


def test_california_is_the_same_on_dask_as_on_threads(client, command):
    options = "--members", 2, "--years", 2, "--scenario", "present", "--scenario", "friant-kern-repair"
    assert command("ensemble", *options, "--scheduler", client.scheduler.address, "--out", "out")[0] == 0
    threads = acrefoot.ensemble(scenarios=["present", "friant-kern-repair"], members=2, years=2)
    assert same(xarray.load_dataset("out/summary.nc"), threads)


def test_the_death_of_a_worker_changes_nothing(client, tmp_path):
    options, victim = {"members": 40, "years": 30}, next(iter(client.run(os.getpid).values()))
    with ThreadPoolExecutor() as pool:
        running = pool.submit(acrefoot.ensemble, VALLEY, **options, scheduler=client, out=tmp_path)
        while not running.done() and len(list(tmp_path.glob("unfinished/*.npz"))) < 3:
            time.sleep(0.002)
        assert not running.done()
        os.kill(victim, signal.SIGKILL)
        assert same(running.result(), acrefoot.ensemble(VALLEY, **options))
    assert client.status == "running"


def test_own_metrics_and_agents_are_the_same_on_dask(client):
    class Generous(Operator):
        def decide_release(self, proposed):
            return proposed + 1

    own = {"metrics": {"lowest": lambda daily: daily.reservoir_storage.min("time")}, "members": 2, "years": 2}
    found = acrefoot.ensemble(VALLEY, agents={"lake": Generous}, scheduler=client, **own)
    assert same(found, acrefoot.ensemble(VALLEY, agents={"lake": Generous}, workers=1, **own))
    assert (found["lowest"] < acrefoot.ensemble(VALLEY, **own)["lowest"]).any()
