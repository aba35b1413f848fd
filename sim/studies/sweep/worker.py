"""A local worker process: cases come in on standard input, and outcomes go out on standard output."""

import os
import pickle
import sys
import threading
from queue import SimpleQueue

from sim.studies.sweep.case import Case, run_case


def serve() -> None:
    # Whatever a policy or a solver prints must stay out of the replies.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    cases: SimpleQueue[Case] = SimpleQueue()
    threading.Thread(target=_listen, args=(cases,), daemon=True).start()
    reply: object = "ready"
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        reply = run_case(cases.get())
        sys.stdout.flush()


def _listen(cases: "SimpleQueue[Case]") -> None:
    """The pipe closes however the sweep ends, even by kill -9, and then so does this process."""
    try:
        while True:
            cases.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
