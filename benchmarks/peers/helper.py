"""Runs the peers in Python for the benchmark, which starts it once; python_helper.cpp is the other end.

Each line of input is a JSON object, and gets one line in reply: "failed REASON", or "ok" and an answer.

    {"peer": P}                                       the version of that peer
    {"peer": P, "problem": {...}, "settings": {...}}  elapsed and processor seconds, steps, and the end state
"""

import importlib
import json
import os
import sys
from typing import Any

from problem import Problem, Result


def answer(request: dict[str, Any]) -> str:
    # Imported on demand, so that either peer works without the other.
    peer = importlib.import_module(f"{request['peer']}_peer")
    if "problem" not in request:
        return str(peer.VERSION)
    fields: dict[str, Any] = {name: tuple(value) if isinstance(value, list) else value
                              for name, value in request["problem"].items()}
    result: Result = peer.run(Problem(**fields), **request["settings"])
    return " ".join(map(repr, [result.timing.elapsed, result.timing.processor, result.steps, *result.state]))


def main() -> None:
    # Idle threads of NumPy's BLAS would spin on the processor clock.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    # The peers log to standard output, so the replies get a descriptor of their own.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for line in sys.stdin:
        try:
            reply = "ok " + answer(json.loads(line))
        except Exception as error:
            reply = "failed " + " ".join((str(error) or repr(error)).split())
        print(reply, file=replies, flush=True)


if __name__ == "__main__":
    main()
