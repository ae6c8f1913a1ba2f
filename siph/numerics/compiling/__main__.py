"""A helper process. It reads orders from its input, and writes the machine code of each to its output."""

import os
import pickle
import sys

from siph.numerics.compiling import backend


def main() -> None:
    orders, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    parts: backend.Parts = {}
    while True:
        try:
            key, recipe = pickle.load(orders)
        except EOFError:
            os._exit(0)  # freeing the compiler's objects would be slow
        kernel, code = recipe(), None
        if kernel.key == key:
            # It is never run here, so the kernels that it calls need not exist.
            nowhere = {callee.symbol: 1 for callee in kernel.callees}
            code = backend.build(kernel, key, kernel.from_python, nowhere, parts).to_bytes()
        pickle.dump(code, answers)
        answers.flush()


if __name__ == "__main__":
    main()
