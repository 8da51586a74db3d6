"""A worker process. It reads tasks from its input, and ends the moment that the input closes.

That happens however the parent ends, even when it is killed, so no worker is left behind.
"""

import os
import pickle
import sys
import threading
import traceback
from contextlib import suppress
from queue import SimpleQueue

from ascost.errors import AscostError, InsecureError, SolveError
from ascost.inputs.scenario import Scenario
from ascost.jobs.task import Reply, Tables, Task
from ascost.market.clearing import compiled_model
from ascost.market.model import Shape
from ascost.market.pools import PooledSystem
from ascost.study import run_block


def answer(task: Task) -> Reply:
    """Study a block. What goes wrong is a reply too."""
    try:
        return Tables.of(run_block(task.block, task.exact, task.time_limit_s))
    except InsecureError as error:
        return error.refusal
    except AscostError as error:
        return error
    except Exception as error:
        traceback.print_exc()
        return SolveError(f"The study stopped with an unexpected {type(error).__name__}.")


def _receive_until_the_parent_ends(tasks: SimpleQueue[Task]) -> None:
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def serve(warm: bool) -> None:
    """Say "ready", then reply to each task in turn."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing that a library prints can get among the replies
    tasks: SimpleQueue[Task] = SimpleQueue()
    threading.Thread(target=_receive_until_the_parent_ends, args=(tasks,), daemon=True).start()
    if warm:
        compiled_model(Shape.of(PooledSystem.of(Scenario().system())))
    reply: Reply | str = "ready"
    with suppress(OSError):
        while True:
            pickle.dump(reply, replies)
            replies.flush()
            reply = answer(tasks.get())
    os._exit(0)


if __name__ == "__main__":
    serve(warm="--warm" in sys.argv)
