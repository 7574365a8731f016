"""The time allowance stops a runaway claim from any thread, and counts processor time only."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from hahnsym.verify import _worker, verify

RUNAWAY = "(M + s + n + m + t + r + d)^900 = (M + s + n + m + t + r + d)^900"


def test_a_runaway_is_stopped_while_other_threads_get_their_verdicts():
    slow = r"\sum_n b_t(n)^2 / w(n) = K_d(t, t)"
    with ThreadPoolExecutor(2) as pool:
        runaway = pool.submit(verify, slow, {"d": 150}, timeout=0.3)
        others = [pool.submit(verify, formula) for formula in ("N = 2M + 1", "N = 2M")]
    assert runaway.result().verdict == "undecided"
    assert runaway.result().reason == "it took more than the time allowance of 0.3 s"
    assert runaway.result().reading
    assert [future.result().verdict for future in others] == ["proved", "refuted"]


def test_a_claim_that_exhausts_memory_harms_no_other():
    assert verify(RUNAWAY, timeout=1).verdict == "undecided"
    assert verify("N = 2M + 1").verdict == "proved"


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="processor time is counted on POSIX systems")
def test_time_spent_waiting_for_the_processor_is_not_counted(monkeypatch):
    receive, paused = _worker._Worker.receive, []

    def with_one_pause(worker):
        message = receive(worker)
        if not paused and not isinstance(message, str):  # the allowance is running
            worker.process.send_signal(signal.SIGSTOP)
            paused.append(threading.Timer(2.5, worker.process.send_signal, [signal.SIGCONT]))
            paused[0].start()
        return message

    monkeypatch.setattr(_worker._Worker, "receive", with_one_pause)
    assert verify("sum(b_0(n), n, -M, M) = 1", {"d": 6}, timeout=2).verdict == "proved"
    paused[0].join()


def test_an_interrupt_ends_the_worker(monkeypatch):
    verify("N = N")
    interrupted = []

    def interrupt(worker):
        interrupted.append(worker)
        raise KeyboardInterrupt

    monkeypatch.setattr(_worker._Worker, "receive", interrupt)
    with pytest.raises(KeyboardInterrupt):
        verify(RUNAWAY)
    assert interrupted[0].process.poll() is not None
