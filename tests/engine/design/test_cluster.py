"""Designs on a real Dask cluster: a scheduler and two worker processes, on loopback."""

import json
import os
import signal
import socket
import sys
import time
from itertools import count
from unittest.mock import patch

import pytest
from command_line import dndp
from distributed import Client, LocalCluster
from pytest import approx
from study_files import STUDY, column, read_table, write_town

from dndp_core import InputError, run_design
from dndp_core.design.evaluation import cluster as cluster_module
from dndp_core.design.evaluation.cluster import Cluster

QUESTION = {"budget": "9%", "method": "enumerate", "threads": 1}


@pytest.fixture(scope="module")
def client():
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **quiet) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def alone(sample, tmp_path_factory):
    out = tmp_path_factory.mktemp("alone")
    return run_design(sample / "study.toml", out=out, **QUESTION), out


def on(client):
    return {"solver": {"scheduler": client.scheduler.address}}


def models(client):
    plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
    return [[name for name in own if name.startswith("dndp")] for own in plugins.values()]


def once_under_way(action):
    """Acts while the third batch of plans is out."""
    batches, start = count(), Cluster.start

    def start_and_act(*arguments):
        gather = start(*arguments)
        if next(batches) == 2:
            action()
        return gather

    return patch.object(Cluster, "start", start_and_act)


def assert_same(result, alone):
    assert (result["selected"], result["status"]) == (alone["selected"], "optimal")
    for key in ("total_travel_time", "road_travel_time", "npv"):
        assert result[key] == approx(alone[key], rel=1e-7)
    zones, expected = (each._make_layers()["zone_benefits"].columns for each in (result, alone))
    assert zones["benefit"][1] == approx(expected["benefit"][1], abs=0.1)


def test_workers_get_the_points_of_a_curve(client, tmp_path):
    curve = 'function = "curve"\npoints = [[0, 1], [1, 1], [1.5, 3], [2, 3.5]]'
    study = write_town(tmp_path, study=STUDY.replace("alpha = 1\nbeta = 1", curve))
    result = run_design(study, settings=on(client), method="enumerate")
    assert result["cluster_plans"] > 0
    assert (result["selected"], result["benefit"]) == (["C"], approx(300 * 5 * 3.5))


def test_the_cluster_gives_the_same_plan_and_map_and_keeps_nothing(client, sample, alone, tmp_path):
    held = []
    with once_under_way(lambda: held.extend(models(client))):
        result = run_design(sample / "study.toml", settings=on(client), out=tmp_path, **QUESTION)
    assert_same(result, alone[0])
    assert (result["cluster_plans"], result["warnings"]) == (result["equilibria"] - 1, [])
    ours, theirs = (read_table(folder, "link_flows") for folder in (tmp_path, alone[1]))
    assert column(ours, "flow_after") == approx(column(theirs, "flow_after"), abs=1)
    assert list(map(len, held)) == [1, 1]
    deadline = time.monotonic() + 20
    while any(models(client)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert models(client) == [[], []]


def test_the_default_method_by_the_command_line(client, sample, alone):
    flags = "--budget", "9%", "--scheduler", client.scheduler.address, "--json"
    result = json.loads(dndp("design", sample / "study.toml", *flags).stdout)
    assert (result["selected"], result["status"]) == (alone[0]["selected"], "optimal")
    assert result["cluster_plans"] > 0.9 * result["equilibria"]


def test_a_worker_of_another_version_is_named(client, tmp_path):
    def pretend(version):
        import dndp_core.version as installed

        installed.__version__, before = version, installed.__version__
        return before

    worker = min(client.nthreads())
    (ours,) = client.run(pretend, "0.1.0", workers=[worker]).values()
    try:
        with pytest.raises(InputError, match="on the scheduler and on every worker") as refusal:
            run_design(write_town(tmp_path), settings=on(client))
    finally:
        client.run(pretend, ours, workers=[worker])
    assert f"has version {ours}, but the worker {worker} has version 0.1.0" in str(refusal.value)


def test_a_time_limit_holds(client, sample):
    question = QUESTION | {"budget": "100%", "time_limit": 0.5}
    result = run_design(sample / "study.toml", settings=on(client), **question)
    assert (result["stopped"], result["status"]) == ("time_limit", "feasible")


def test_a_batch_that_fails_once_is_sent_again(client, tmp_path):
    calls, gather = count(), Client.gather

    def fail_at_first(*arguments, **keywords):
        if next(calls) == 0:
            raise OSError("the connection was lost")
        return gather(*arguments, **keywords)

    with patch.object(Client, "gather", fail_at_first):
        result = run_design(write_town(tmp_path), settings=on(client), method="enumerate")
    assert next(calls) > 1
    assert (result["selected"], result["warnings"]) == (["C"], [])


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_worker_is_killed_mid_run(client, sample, alone):
    before = set(client.run(os.getpid).values())
    with once_under_way(lambda: os.kill(min(before), signal.SIGKILL)):
        result = run_design(sample / "study.toml", settings=on(client), **QUESTION)
    assert_same(result, alone[0])
    assert (result["cluster_plans"], result["warnings"]) == (result["equilibria"] - 1, [])
    client.wait_for_workers(2)
    assert set(client.run(os.getpid).values()) != before


def test_when_all_workers_are_gone_this_computer_goes_on(client, sample, alone, monkeypatch):
    monkeypatch.setattr(cluster_module, "SECONDS_WITHOUT_WORKERS", 0.5)
    with once_under_way(lambda: client.cluster.scale(0)):
        result = run_design(sample / "study.toml", settings=on(client), **QUESTION)
    assert_same(result, alone[0])
    assert 0 < result["cluster_plans"] < result["equilibria"] - 1
    assert "The cluster failed (it had no workers)" in result["warnings"][0]


def test_no_scheduler_answers(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        settings = {"solver": {"scheduler": f"tcp://127.0.0.1:{deaf.getsockname()[1]}"}}
        with pytest.raises(InputError, match=r"solver\.scheduler: no scheduler answers"):
            run_design(write_town(tmp_path), settings=settings)


def test_without_dask(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert run_design(write_town(tmp_path))["selected"] == ["C"]
    with pytest.raises(InputError, match=r"Dask is not installed.*'cluster'"):
        run_design(write_town(tmp_path), settings={"solver": {"scheduler": "tcp://127.0.0.1:0"}})
