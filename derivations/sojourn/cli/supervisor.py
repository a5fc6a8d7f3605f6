"""Runs a command's work in a child process, which can be stopped even inside a native call.

The child only computes. The parent prints and writes the files, so a stop never leaves half of one.
"""

from __future__ import annotations

import faulthandler
import json
import math
import multiprocessing
import os
import re
import signal
import sys
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import NoReturn

import click

from sojourn.cli.status import Progress, StatusLine
from sojourn.core.deadline import OutOfTime, deadline, out_of_time
from sojourn.core.errors import LimitError, SojournError
from sojourn.core.files import write_files
from sojourn.core.processes import REPORT, SMALLER, contained, death, end_with_parent, memory_kills

FAILED, REFUSED, INTERRUPTED = 1, 2, 130
_GRACE = 1.0
"""The seconds past its budget in which the child may stop by itself."""
_POLL = 0.25
_parent: Connection | None = None
"""In the child, the pipe to the parent."""


@dataclass(frozen=True)
class Outcome:
    """What a command has to say on standard output and on standard error, and the files that it writes."""

    output: str = ""
    messages: Sequence[str] = ()
    files: Mapping[Path, bytes | str] = field(default_factory=dict)
    status: int = 0


class _Loaded:
    """The news that the libraries are loaded, and that the budget starts."""


def supervise(work: Callable[[], Outcome], timeout: float | None = None, quicker: str = "") -> NoReturn:
    """Run `work`, which must pickle, deliver its outcome and exit.

    `quicker` is the advice for work that is no derivation, if it runs out of time.
    """
    try:
        outcome = _await(work, timeout or None)
        if outcome is None:
            assert timeout
            cause = f"the work passed its time budget of {timeout:g} s."
            raise LimitError(cause, f"{quicker}, or raise --timeout.") if quicker else out_of_time(timeout)
        write_files(outcome.files)
        for message in outcome.messages:
            click.echo(message, err=True)
        if outcome.output:
            click.echo(_portable(outcome.output))
    except KeyboardInterrupt:
        click.echo("Interrupted.", err=True)
        sys.exit(INTERRUPTED)
    except SojournError as error:
        click.echo(_refusal(error).messages[0], err=True)
        sys.exit(REFUSED)
    except OSError as error:
        if isinstance(error, BrokenPipeError):
            raise
        click.echo(f"error: the output cannot be written: {error.strerror}.", err=True)
        os._exit(REFUSED)  # An ordinary exit would try to flush it again.
    sys.exit(outcome.status)


def tell(news: str | Progress | _Loaded) -> None:
    """From a command's work, pass on a message or its progress at once."""
    if _parent is not None:
        _parent.send(news)
    elif isinstance(news, str):
        click.echo(news, err=True)


def _portable(output: str) -> str:
    """Return JSON on Windows in ASCII, since PowerShell decodes a program's output by an old code page."""
    context = click.get_current_context(silent=True)
    if sys.platform == "win32" and context and context.params.get("as_json"):
        return re.sub(r"[^\x00-\x7f]+", lambda match: json.dumps(match[0])[1:-1], output)
    return output


def _await(work: Callable[[], Outcome], timeout: float | None) -> Outcome | None:
    """Return the outcome, or None if the time runs out first."""
    context = multiprocessing.get_context("fork" if hasattr(os, "fork") else "spawn")
    receiver, sender = context.Pipe(duplex=False)
    gate = context.Pipe(duplex=False)
    child = context.Process(target=_serve, args=(work, timeout, sender, gate))  # type: ignore[attr-defined]
    kills, line = memory_kills(), StatusLine(timeout)
    _hold_interruptions(True)  # One that came before the child is contained would leave it running.
    try:
        child.start()
        sender.close()
        with receiver, gate[0], gate[1], contained(child):
            gate[1].send(None)
            _hold_interruptions(False)
            try:
                return _listen(child, receiver, timeout, line)
            except (EOFError, OSError):
                child.join(_GRACE)
                raise death("the computation", child.exitcode, kills) from None
    except OSError as error:
        cause = f"no process can be started for the computation: {error.strerror}."
        raise LimitError(cause, "Close other programs, and try again.") from None
    finally:
        _hold_interruptions(False)
        line.clear()


def _hold_interruptions(held: bool) -> None:
    if hasattr(signal, "pthread_sigmask"):
        how = signal.SIG_BLOCK if held else signal.SIG_UNBLOCK
        signal.pthread_sigmask(how, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})


def _listen(
    child: BaseProcess, receiver: Connection, timeout: float | None, line: StatusLine
) -> Outcome | None:
    end = math.inf
    while time.monotonic() < end:
        line.refresh()
        alive = child.is_alive()
        if not receiver.poll(_POLL):
            if not alive:
                raise EOFError  # Its workers hold the pipe open.
            continue
        news = receiver.recv()
        if isinstance(news, _Loaded):
            end = time.monotonic() + (timeout or math.inf) + _GRACE
        elif isinstance(news, Progress):
            line.progress = news
        elif isinstance(news, str):
            line.clear()
            click.echo(news, err=True)
        else:
            return news
    return None


def _serve(
    work: Callable[[], Outcome], timeout: float | None, sender: Connection, gate: Sequence[Connection]
) -> None:
    global _parent
    _parent = sender
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in signal.valid_signals():
        if signal.getsignal(number) is signal.default_int_handler:
            signal.signal(number, signal.SIG_DFL)
    _hold_interruptions(False)
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)  # Compilers and workers then stop together with this process.
    gate[1].close()
    try:
        gate[0].recv()  # Until it is contained, nothing would stop it if the parent were killed.
    except (EOFError, OSError):
        return
    if not hasattr(os, "fork"):
        end_with_parent()
    if os.environ.get("SOJOURN_DEBUG"):
        faulthandler.enable(2)
    # Threads of BLAS cost more to start, in time and in address space, than small matrices gain from them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.set_int_max_str_digits(0)
    sender.send(_attempt(work, timeout))


def _attempt(work: Callable[[], Outcome], timeout: float | None) -> Outcome | None:
    """Return the outcome of the work or of its error, or None if it has spent its budget."""
    outcome: Outcome | None
    started = math.inf
    try:
        import_module("sojourn.studies.study")
        tell(_Loaded())
        started = time.monotonic()
        with deadline(timeout):
            outcome = work()
    except SojournError as error:
        spent = isinstance(error, OutOfTime) and timeout and time.monotonic() - started >= timeout
        outcome = None if spent else _refusal(error)
    except MemoryError:
        outcome = _refusal(LimitError("there is not enough memory.", SMALLER))
    except RecursionError:
        outcome = _refusal(LimitError("a formula is nested too deeply to work with.", SMALLER))
    except Exception as error:
        if os.environ.get("SOJOURN_DEBUG"):
            traceback.print_exc()
        outcome = _refusal(
            SojournError(f"a fault in Sojourn itself: {type(error).__name__}: {error}", REPORT)
        )
    return outcome


def _refusal(error: SojournError) -> Outcome:
    return Outcome(messages=[f"error: {error}"], status=REFUSED)
