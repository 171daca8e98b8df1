"""A small program that ends the workers, and all that they started, if their parent is killed.

It reads their process ids from its input, which the system closes however the parent ends.
A thread in each worker would not do, since compiled code can keep other threads from running.
"""

import sys
from contextlib import suppress

import psutil


def kill_with_children(process: psutil.Process) -> None:
    with suppress(psutil.Error):
        for one in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                one.kill()


if __name__ == "__main__":
    workers = []
    for line in sys.stdin:
        with suppress(psutil.Error):
            workers.append(psutil.Process(int(line)))  # which notices if the id is used again
    for worker in workers:
        kill_with_children(worker)
