"""`cg` over a mesh of devices. JAX fixes their number at start-up, so each test starts its own processes."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.linalg import on_mesh
from tests.structures import assert_close


@pytest.fixture(scope="module")
def direct():
    model = on_mesh.lattice()
    return on_mesh.compliance_and_gradient(model, "sparse")(model.A)


def answers(*argument_lists):
    environment = os.environ | {"JAX_PLATFORMS": "cpu", "JAX_ENABLE_COMPILATION_CACHE": "false"}
    with ExitStack() as stack:
        processes = []
        for arguments in argument_lists:
            command = [sys.executable, on_mesh.__file__, *map(str, arguments)]
            process = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)
            processes.append(stack.enter_context(process))
            stack.callback(process.kill)
        printed = [process.communicate(timeout=200)[0] for process in processes]
        assert [process.returncode for process in processes] == [0] * len(processes)
    return [json.loads(next(line for line in text.splitlines() if line.startswith("{"))) for text in printed]


def check(answer, direct, devices):
    assert answer["devices"] == devices
    assert_close(answer["value"], direct[0])
    assert_close(answer["gradient"], direct[1])


@pytest.mark.slow
def test_three_devices_of_one_process_share_the_rows_unevenly(direct):
    check(*answers([3]), direct, devices=3)


def test_two_processes_on_loopback_both_get_the_answer(direct):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    for answer in answers(*([1, address, 2, rank] for rank in range(2))):
        check(answer, direct, devices=2)
