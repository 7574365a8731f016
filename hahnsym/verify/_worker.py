"""Claims are decided in a second process: nothing else can stop a long call into C, from any thread.

The allowance is processor time where the system can count it, so that a busy machine changes no verdict.
"""

from __future__ import annotations

import atexit
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any, cast

from ._claims import Claim
from ._results import Result

MAX_MEMORY = 4 << 30
#: The worker finds its modules where we found ours. Its input and output are pickles.
_START = (
    f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"
)
_READY = "ready"


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread would reserve memory
        )
        self.input, self.output = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        self.send(sys.path)
        if self.receive() != _READY:
            self.stop()
            raise OSError(f"could not start {sys.executable} to decide claims in")

    def send(self, message: Any) -> None:
        with suppress(BrokenPipeError):
            pickle.dump(message, self.input)
            self.input.flush()

    def receive(self) -> Any:
        """The next message, or None if the worker has ended."""
        try:
            return pickle.load(self.output)
        except (EOFError, pickle.UnpicklingError):
            return None

    def stop(self) -> None:
        self.process.kill()
        with suppress(BrokenPipeError), self.process:
            pass


#: Idle workers, by the process that started them: a forked child must not share its parent's.
_idle: dict[int, list[_Worker]] = {}


@atexit.register
def _stop_idle() -> None:
    for worker in _idle.pop(os.getpid(), []):
        worker.stop()


def _take() -> _Worker:
    with suppress(IndexError):
        while (worker := _idle.setdefault(os.getpid(), []).pop()).process.poll() is not None:
            worker.stop()
        return worker
    return _Worker()


def run(claim: Claim, timeout: float) -> Result:
    """The fullest result for `claim` that `timeout` seconds allow."""
    worker, result, message = _take(), Result(claim, "undecided"), None
    try:
        worker.send((claim, timeout))
        while isinstance(message := worker.receive(), Result):
            result = message
        status = None if message == _READY else worker.process.wait()
    finally:
        if message == _READY:
            _idle.setdefault(os.getpid(), []).append(worker)
        else:
            worker.stop()
    if status is None or result.verdict != "undecided":
        return result
    if status == (-signal.SIGPROF if hasattr(signal, "setitimer") else 1):
        return replace(result, reason=f"it took more than the time allowance of {timeout:g} s")
    return replace(
        result, reason=f"the work stopped short: {message or 'it ran out of memory, or was killed'}"
    )


def _allow(seconds: float) -> None:
    """End this process after `seconds`, or at 0 never. Neither way needs the interpreter to be running."""
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, seconds)
    elif seconds:
        faulthandler.dump_traceback_later(seconds, exit=True)
    else:
        faulthandler.cancel_dump_traceback_later()


def serve() -> None:
    """Answer each claim on standard input with its results, until the input ends."""
    from ._verdicts import prepare, results

    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # FLINT prints its complaints
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller decides what an interrupt means
    if sys.platform != "win32":
        import resource

        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGPROF])
        for kind, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, MAX_MEMORY)):
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (most, most))
    sys.set_int_max_str_digits(0)
    prepare()

    def send(message: Any) -> None:
        pickle.dump(message, output)
        output.flush()

    with suppress(EOFError):
        while True:
            send(_READY)
            claim, timeout = pickle.load(sys.stdin.buffer)
            _allow(timeout)
            try:
                for result in results(claim):
                    send(result)
            except Exception as error:  # one claim's failure must not hide the verdicts of the others
                send(repr(error))
                return
            _allow(0)
