"""A real Slurm on loopback, and OpenJD's own runner, write the frames that one local run does."""

import getpass
import json
import os
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from garden import arbora, run

FORMATS = ("--format", "usd,ply,obj")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(is_ready):
    for _ in range(300):
        if is_ready():
            return
        time.sleep(0.2)
    raise TimeoutError


@pytest.fixture(scope="module")
def slurm():
    """The environment in which Slurm's commands reach a cluster of this one machine."""
    with tempfile.TemporaryDirectory() as name:
        folder, host, user = Path(name), socket.gethostname().split(".")[0], getpass.getuser()
        folder.chmod(0o755)
        (folder / "slurm.conf").write_text(f"""
            ClusterName=test
            SlurmctldHost={host}(127.0.0.1)
            SlurmctldPort={free_port()}
            SlurmdPort={free_port()}
            CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
            SlurmUser={user}
            SlurmdUser={user}
            AuthInfo=socket={folder}/munge.sock
            StateSaveLocation={folder}/state
            SlurmdSpoolDir={folder}/spool
            SlurmctldPidFile={folder}/controller.pid
            SlurmdPidFile={folder}/node.pid
            ProctrackType=proctrack/linuxproc
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SchedulerParameters=sched_interval=1,batch_sched_delay=0
            SlurmdParameters=config_overrides
            NodeName={host} NodeAddr=127.0.0.1 CPUs=2
            PartitionName=all Nodes=ALL Default=YES State=UP
        """)
        environment, daemons = {**os.environ, "SLURM_CONF": str(folder / "slurm.conf")}, []

        def start(*command):
            daemons.append(subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

        def state():
            return subprocess.run(["sinfo", "--noheader", "--format=%T"], check=False, env=environment, capture_output=True, text=True).stdout

        try:
            run("mungekey", "--create", "--keyfile", folder / "munge.key")
            files = {"key-file": "key", "socket": "sock", "pid-file": "pid", "seed-file": "seed"}
            start("munged", "--foreground", *(f"--{option}={folder}/munge.{end}" for option, end in files.items()))
            wait_for((folder / "munge.sock").exists)
            start("slurmctld", "-D", "-c")
            start("slurmd", "-D")
            wait_for(lambda: "idle" in state())
            yield environment
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait(30)


def contents(out):
    """All but the run's own records."""
    files = (path for path in out.rglob("*") if path.is_file() and path.name not in ("report.json", ".arbora-frames"))
    return {str(path.relative_to(out)): path.read_bytes() for path in files if not {"jobs", "tasks", "checkpoints"} & set(path.parts)}


@pytest.fixture(scope="module")
def local(scene):
    arbora("grow", scene, "--out", scene.parent / "local", *FORMATS, "--no-preview", "--seed", 3)
    return contents(scene.parent / "local")


def test_slurm_writes_the_same_files_and_reruns_one_task(scene, local, slurm):
    out = scene.parent / "slurm"
    script = arbora("jobs", scene, "--engine", "slurm", "--chunk", 3, "--out", out, "--seed", 3, *FORMATS).strip()
    run(script, "--wait", env=slurm)
    assert contents(out) == local
    assert json.loads((out / "tasks/report.7-7.json").read_text())["steps_taken"] == 0
    (out / "usd/frame.0005.usdc").unlink()
    run("sbatch", "--wait", "--array=2", "frames.sbatch", cwd=out / "jobs", env=slurm)
    assert contents(out) == local


def test_openjd_writes_the_same_files(scene, local):
    out = scene.parent / "openjd"
    template = arbora("jobs", scene, "--engine", "openjd", "--chunk", 3, "--out", out, "--seed", 3, *FORMATS).strip()
    run("openjd", "check", template)
    run("openjd", "run", template)
    assert contents(out) == local


def test_tasks_render_the_same_pictures(scene, out):
    folder = scene.parent / "farm"
    run("openjd", "run", arbora("jobs", scene, "--engine", "openjd", "--chunk", 4, "--out", folder, "--render", "--samples", 16).strip())
    assert len(contents(folder)) == 14 and contents(out / "render").items() <= contents(folder / "render").items()
