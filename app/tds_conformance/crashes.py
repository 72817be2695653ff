"""A fault of the suite itself, in one line."""

import traceback


def crash_text(error: BaseException) -> str:
    where = traceback.extract_tb(error.__traceback__)[-1]
    return f"the suite itself broke in {where.name}, line {where.lineno}: {error!r}"
