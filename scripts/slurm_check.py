"""Run tiny studies through a private one-node Slurm, disturb them, and compare with a local run.

Needs root, and Debian's slurmctld, slurmd, slurm-client and munge. Everything listens on loopback,
lives in a temporary folder, and is stopped at the end. Slurm's daemons listen on the address of
the host's name, so the check gives itself the name localhost, in a namespace of its own.
"""

import contextlib
import csv
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from bnbexp import load_history

ROOT = Path(__file__).resolve().parents[1]
CONFIG = """
problem: knapsack
instances: {sizes: [[100, 15]], seeds: 12}
plugins: [rules.py]
grid: {selection: [HUB, BFS, widest], branching: [CE, K]}
history: true
"""
RULES = """
from bnbexp import selection_rule

@selection_rule
def widest(node):
    return node.bound - node.value
"""
PROFILE = """
partition: main
time: 10:30
memory: 500M
cpus: 1
max_array_size: 3
setup: [echo the set-up line ran]
sbatch: {requeue: yes, parsable: true, mail-type: [END, FAIL], overcommit: , contiguous: false}
"""
# The first task to end after the file `slow` is made stays COMPLETING for eight seconds.
EPILOG = """#!/bin/sh
if /bin/rm {folder}/slow; then /bin/sleep 8; fi
"""
SLURM_CONF = """
ClusterName=check
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=5
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
Epilog={folder}/epilog
NodeName=n1 NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=main Nodes=n1 Default=YES State=UP
"""


def output(*command: str) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return done.stdout


def bnbexp(*arguments: str) -> str:
    command = [sys.executable, "-m", "bnbexp", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240)
    expect(done.returncode == 0, f"bnbexp {' '.join(arguments)} succeeds", done.stderr)
    return done.stdout + done.stderr


def expect(condition: object, what: str, details: str = "") -> None:
    if not condition:
        logs = "".join(
            f"--- {log}\n{log.read_text()[-1500:]}"
            for log in Path().rglob("*log*")
            if log.is_file()
        )
        sys.exit(f"FAILED: {what}\n{details}\n{logs}")


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        expect(time.monotonic() < deadline, what)
        time.sleep(0.05)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextlib.contextmanager
def daemon(*command: str) -> Iterator[None]:
    with open(f"{command[0]}.log", "w") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log)
    try:
        yield
    finally:
        process.terminate()
        process.wait(30)


@contextlib.contextmanager
def cluster(folder: Path) -> Iterator[None]:
    ports = {"controller_port": free_port(), "node_port": free_port()}
    host = socket.gethostname().split(".")[0]
    Path("slurm.conf").write_text(SLURM_CONF.format(folder=folder, host=host, **ports))
    Path("cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    Path("epilog").write_text(EPILOG.format(folder=folder))
    Path("epilog").chmod(0o755)
    Path("munge.key").touch(0o600)
    Path("munge.key").write_bytes(os.urandom(128))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
    options = [f"--{option}={folder}/munge.{name}" for option, name in files.items()]
    with daemon("munged", "--foreground", "--force", *options):
        wait_until(Path("munge.socket").exists, "munged starts")
        with daemon("slurmctld", "-D"), daemon("slurmd", "-D", "-N", "n1"):
            wait_until(lambda: output("sinfo", "-h", "-o", "%T") == "idle\n", "the node is idle")
            try:
                for port in ports.values():
                    expect(listeners(port) == {"0100007F"}, "the daemons listen on loopback only")
                yield
            finally:
                output("scancel", "--me")


def listeners(port: int) -> set[str]:
    """The addresses on which the port is open, as the kernel writes them."""
    rows = [line.split() for file in Path("/proc/net").glob("tcp*") for line in file.open()]
    return {r[1][:-5] for r in rows if r[3] == "0A" and r[1].endswith(f":{port:04X}")}


def table(folder: str) -> list[dict[str, str]]:
    with open(f"{folder}/grid/runs.csv") as file:
        return [row | {"seconds": "", "gap_integral": ""} for row in csv.DictReader(file)]


def histories(folder: str) -> list[list[object]]:
    return load_history(folder).drop(columns="seconds").astype(str).values.tolist()


def check() -> None:
    for name, text in (("grid.yaml", CONFIG), ("rules.py", RULES), ("site.yaml", PROFILE)):
        Path(name).write_text(text)
    bnbexp("run", "grid.yaml", "--out", "local")
    run = ("run", "grid.yaml", "--slurm", "site.yaml")

    output("scontrol", "update", "PartitionName=main", "State=DOWN")  # tasks wait in the queue
    expect("Submitted 3 array tasks" in bnbexp(*run, "--no-wait"), "three tasks are submitted")
    os.environ["SQUEUE_STATES"] = "RUNNING"  # which would hide the waiting tasks
    expect("Submitted 0 array tasks; 3 were" in bnbexp(*run, "--no-wait"), "none is doubled")
    del os.environ["SQUEUE_STATES"]
    expect(set(output("squeue", "-h", "-o", "%l").split()) <= {"10:30", "11:00"}, "10:30 is a time")
    output("scontrol", "update", "PartitionName=main", "State=UP")

    wait_until(lambda: list(Path("results").glob("*/units/*/*.json")), "a first unit ends")
    output("scancel", output("squeue", "-h", "-t", "running", "-o", "%i").split()[0])
    wait_until(lambda: not output("squeue", "-h"), "the other tasks end")
    status = bnbexp("status")
    print(f"After cancelling a task: {status}", end="")
    expect(" 0 failed" in status and " 0 missing" not in status, "runs are missing", status)

    expect("Submitted 1 array tasks" in bnbexp(*run), "only the rest is submitted")
    expect(len(table("local")) == 72 and table("results") == table("local"), "the tables are equal")
    expect(histories("results") == histories("local"), "and so are the histories")
    logs = Path("results").glob(".slurm/*/logs/*.out")
    expect(any("the set-up line ran" in log.read_text() for log in logs), "set-up lines run")
    print("After running again: runs.csv equals the local run's, but for seconds.")


def check_make_reproduce() -> None:
    here = Path.cwd()
    settings = {"SLURM": here / "site.yaml", "OUT": here / "made", "MORE_STUDIES": ""}
    settings["PAPER_STUDIES"] = f"{here / 'grid.yaml'} configs/smoke.yaml"
    command = ["make", "-C", str(ROOT), "reproduce", *(f"{k}={v}" for k, v in settings.items())]
    with open("make.log", "w") as log, subprocess.Popen(command, stdout=log, stderr=log) as make:
        wait_until(lambda: list(Path("made").glob("grid/units/*/*.json")), "a first unit ends")
        task = output("squeue", "-h", "-t", "running", "-o", "%i").split()[0]
        Path("slow").touch()
        expect(not output("scontrol", "requeue", task), "a running task is requeued")
        wait_until(lambda: not Path("slow").exists(), "the epilog runs")
        wait_until(lambda: "Restarts=1" in output("scontrol", "show", "job", task), "it is back")
    expect(make.returncode == 0, "make reproduce succeeds")
    expect(table("made") == table("local"), "its table is the local run's")
    expect(Path("made/report.html").exists(), "it writes the report")
    print("make reproduce, with a task requeued midway and a slow epilog: the same rows again.")


if __name__ == "__main__":
    if socket.gethostname() != "localhost":
        renamed = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "-"]
        if subprocess.call([*renamed, "true"]):
            print("SKIPPED: the check against a real Slurm, which needs a namespace of its own.")
            sys.exit()
        sys.exit(subprocess.call([*renamed, sys.executable, __file__]))
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        with cluster(Path(scratch)):
            check()
            check_make_reproduce()
