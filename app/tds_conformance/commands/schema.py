"""`tds-conformance schema`"""

from enum import StrEnum
from typing import Annotated

import typer


class SchemaName(StrEnum):
    PROFILE = "profile"
    BENCH = "bench"
    RESULTS = "results"


def command(of: Annotated[SchemaName, typer.Argument(case_sensitive=False, help="Which format.")]) -> None:
    """Print the JSON Schema of the profile, the bench protocol or results.json."""
    from tds_conformance.schemas import schema_text

    print(schema_text(of.value), end="")
