"""The secret of an HTTP bench. It comes from the environment, so that no profile or report holds it."""

import os

from tds_core.errors import LinkError
from tds_core.profile import Profile


def token_variable(profile: Profile) -> str:
    return profile.bench.token_env or "TDS_BENCH_TOKEN"


def read_token(variable: str) -> str:
    """Returns the token from the environment, or an empty text."""
    token = os.environ.get(variable, "").strip()
    if not (token.isascii() and token.isprintable()):
        raise LinkError(f"the token in the variable {variable} has a character that HTTP cannot carry")
    return token
