"""The command line as a real process: what it imports, and how it stops."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from sojourn.core import processes
from sojourn.studies import workers

# A command with some other work. Each stuck process leaves by itself in the end, should a test fail.
SCRIPT = """
import hashlib, os, pathlib, signal, sys, time
if os.environ.get("LIKE_WINDOWS"):
    for module, name in [(os, "fork"), (os, "killpg"), (os, "setpgid"), (signal, "setitimer")]:
        vars(module).pop(name, None)
from sojourn.cli import main, status, supervisor
from sojourn.studies import workers

supervisor.import_module = lambda name: None  # No work here needs the heavy libraries.
workers.cores, workers._WORTH_SHARING, status._QUIET = lambda: 2, -1, 0

def stuck():
    print("working", file=sys.stderr, flush=True)
    hashlib.pbkdf2_hmac("sha256", b"", b"", 2**29)  # One native call that lasts for minutes.
    return supervisor.Outcome(files={pathlib.Path("out.txt"): "new"})

def task(k):
    if k:
        os.write(2, b"working\\n")
        time.sleep(100)

def shared():
    workers.Workers(fork=True).map(task, [(0,), (1,), (2,)])

def die(k=1):
    if k == 2:
        time.sleep(100)
    if k:
        os.kill(os.getpid(), getattr(signal, sys.argv[3])) if sys.argv[3][0] == "S" else os._exit(7)

def die_shared():
    workers.Workers(fork=True).map(die, [(0,), (2,), (1,)])

def slow():
    time.sleep(0.6)
    supervisor.tell("A note.")
    supervisor.tell(status.Progress("Evaluating", 1, 4))
    time.sleep(0.6)
    return supervisor.Outcome("result")

if os.environ.get("LATE_GUARD"):
    supervisor.contained = lambda child, own=supervisor.contained: time.sleep(0.5) or own(child)

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
    main.sojourn = lambda prog_name: supervisor.supervise(globals()[sys.argv[1]], float(sys.argv[2]))
    main.main()
"""
posix = pytest.mark.skipif(os.name != "posix", reason="Windows has no such signals")


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    path = tmp_path_factory.mktemp("script") / "script.py"
    path.write_text(SCRIPT)
    return path


@pytest.fixture(params=["as it is", *["without fork"] * hasattr(os, "fork")])
def system(request, monkeypatch):
    if request.param == "without fork":
        monkeypatch.setenv("LIKE_WINDOWS", "1")


def python(*words, **keys):
    return subprocess.run([sys.executable, *words], capture_output=True, text=True, timeout=120, **keys)


def test_help_loads_no_heavy_library():
    result = python("-X", "importtime", "-m", "sojourn", "--help")
    assert result.returncode == 0 and "reproduce" in result.stdout
    assert [name for name in ("sympy", "numpy", "flint", "lark") if f" {name}\n" in result.stderr] == []


def test_the_budget_stops_a_native_call(script, system):
    result = python(script, "stuck", "0.2")
    assert result.returncode == 2 and "budget of 0.2 s" in result.stderr and "`eval`" in result.stderr


def test_a_simulation_out_of_time_gets_its_own_advice():
    result = python("-m", "sojourn", "simulate", "dong", "mttf", "--runs", "1e9", "--timeout", "0.5")
    assert result.returncode == 2 and "fewer --runs" in result.stderr


@posix
def test_an_interruption_during_the_hooks_of_a_fork_is_not_lost():
    code = """
import multiprocessing, os, signal, time
from sojourn.core.processes import contained
child = multiprocessing.get_context("fork").Process(target=time.sleep, args=(60,))
child.start()
os.register_at_fork(after_in_parent=lambda: signal.raise_signal(signal.SIGINT))
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    with contained(child):
        print("lost")
except KeyboardInterrupt:
    print("interrupted")
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert done.stdout == "interrupted\n"


@posix
@pytest.mark.parametrize(
    ("name", "late"), [("SIGINT", ""), ("SIGTERM", ""), ("SIGHUP", ""), ("SIGTERM", "1")]
)
def test_an_interruption_spoils_no_file(script, tmp_path, monkeypatch, name, late):
    monkeypatch.setenv("LATE_GUARD", late)
    (tmp_path / "out.txt").write_text("old")
    command = [sys.executable, script, "stuck", "0"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline() == "working\n"
        process.send_signal(getattr(signal, name))
        assert process.communicate(timeout=60)[1] == "Interrupted.\n"
    assert process.returncode == 130
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.txt": "old"}


def test_a_disk_that_fills_spoils_no_file(tmp_path):
    resource = pytest.importorskip("resource")

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    (tmp_path / "out.csv").write_text("old")
    command = ["-B", "-m", "sojourn", "eval", "dong", "availability", "--set", "t=0:1:500", "-o", "out.csv"]
    result = python(*command, cwd=tmp_path, preexec_fn=little_room)
    assert result.returncode == 2 and "cannot be written" in result.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "old"}


def test_the_text_does_not_depend_on_the_hash_seed():
    command = ["-m", "sojourn", "derive", "dong", "availability", "--symbolic", "mu,l12", "--json", "--steps"]
    first, second = (python(*command, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12")
    assert first.returncode == 0 and first.stdout == second.stdout


def test_no_worker_outlives_a_timeout(script, system):
    # The pipes close only when every process that holds them has ended.
    result = subprocess.run(
        [sys.executable, script, "shared", "2"], capture_output=True, text=True, timeout=50
    )
    assert result.returncode == 2 and "budget of 2 s" in result.stderr


@pytest.mark.parametrize(("work", "late"), [("stuck", ""), ("stuck", "1"), ("shared", "")])
def test_nothing_outlives_a_command_that_is_killed(script, system, monkeypatch, work, late):
    monkeypatch.setenv("LATE_GUARD", late)
    with subprocess.Popen([sys.executable, script, work, "0"], stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline() == "working\n"
        process.kill()
        assert "Traceback" not in process.communicate(timeout=40)[1]


@pytest.mark.parametrize(("work", "who"), [("die", "the computation"), ("die_shared", "a worker process")])
@pytest.mark.parametrize(
    ("how", "said"),
    [
        ("exit", "ended with exit status 7"),
        pytest.param("SIGKILL", "was killed (SIGKILL)", marks=posix),
        pytest.param("SIGTERM", "was stopped from outside (SIGTERM)", marks=posix),
    ],
)
def test_a_death_is_told_as_it_was(script, work, who, how, said):
    result = python(script, work, "0", how)
    assert result.returncode == 2 and f"error: {who} {said}" in result.stderr


@posix
@pytest.mark.parametrize(
    ("status", "kills", "said", "blames_memory"),
    [
        ("SIGKILL", 4, "as the system ran out of memory", True),
        ("SIGKILL", 3, "reports no shortage", False),
        ("SIGKILL", None, "but so can a user", True),
        ("SIGSEGV", 4, "crashed in compiled code (SIGSEGV)", False),
        ("SIGXCPU", 3, "limit of processor time", False),
        (0xC00000FD, None, "stack overflow", False),
        (0xC0000017, None, "ran out of memory", True),
    ],
)
def test_memory_is_blamed_only_on_evidence(monkeypatch, status, kills, said, blames_memory):
    monkeypatch.setattr(processes, "memory_kills", lambda: kills)
    message = str(processes.death("it", -getattr(signal, status) if isinstance(status, str) else status, 3))
    assert said in message and ("memory" in message) == blames_memory


def test_a_terminal_sees_that_work_goes_on(script):
    ours, theirs = pytest.importorskip("pty").openpty()
    with subprocess.Popen([sys.executable, script, "slow", "60"], stdout=theirs, stderr=theirs):
        os.close(theirs)
        seen = b""
        while not seen.endswith(b"result\r\n"):
            seen += os.read(ours, 1000)
    os.close(ours)
    assert b"Working: 0 s (--timeout 60)" in seen and b"Evaluating [#####...............] 25%" in seen
    screen = []
    for line in seen.decode().splitlines(keepends=True):
        before = screen.pop() if screen and not screen[-1].endswith("\n") else ""
        text = line.rstrip("\r\n")
        screen.append(text + before[len(text) :] + "\n" * line.endswith("\n"))
    assert [line.strip() for line in screen] == ["A note.", "result"]


def test_a_pipe_sees_only_messages(script):
    result = python(script, "slow", "60")
    assert (result.stdout, result.stderr) == ("result\n", "A note.\n")


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    sizes = []
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(workers, "cores", lambda: 128)
    monkeypatch.setattr(workers, "_WORTH_SHARING", -1)
    monkeypatch.setattr(
        workers, "ProcessPoolExecutor", lambda size, *_: sizes.append(size) or ThreadPoolExecutor(1)
    )
    assert workers.Workers(fork=True).map(abs, [(-k,) for k in range(200)]) == list(range(200))
    assert sizes == [61]


def test_redirected_output_is_utf8_whatever_the_code_page(tmp_path):
    model = 'kind = "chain"\nup = ["état"]\n[rates]\n"état -> λ" = 1\n'
    (tmp_path / "m.toml").write_text(model, encoding="utf-8")
    words = ["-m", "sojourn", "eval", "m.toml", "P[état]", "P[λ]", "--set", "t=0", "--json"]
    result = python(*words, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, encoding="utf-8")
    assert json.loads(result.stdout) == {"P[état]": 1, "P[λ]": 0}
