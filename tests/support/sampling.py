"""The longest tests take a fixed share of their cases, unless they run under `./check --all`."""

import os


def sample(items, one_in, offset=0):
    return items if os.environ.get("CHECK_ALL") else items[offset % one_in :: one_in]
