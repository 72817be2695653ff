"""The options that `run` and `plan` share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Profiles = Annotated[
    list[Path] | None,
    Option("--profile", metavar="FILE", help="The device's profile. Give it once for each identical bench."),
]
Select = Annotated[
    list[str] | None,
    Option(
        "--select",
        metavar="PATTERN",
        help="A diagram or a prefix (SD-2.1.3), a requirement, a ruling, a feature folder or a case id.",
    ),
]
Exclude = Annotated[
    list[str] | None,
    Option("--exclude", metavar="PATTERN", help="Leave these cases out. The patterns are those of --select."),
]
Budget = Annotated[
    str | None,
    Option("--budget", metavar="TIME", help="Start no further case after this time, such as 8h, 90m or 45s."),
]
Features = Annotated[
    list[Path] | None,
    Option(
        "--features", metavar="PATH", help="Your own feature file or folder, in place of the bundled ones."
    ),
]
Elements = Annotated[list[str] | None, Option("--element", metavar="ID", help="Test this element only.")]
AllElements = Annotated[
    bool, Option("--all-elements", help="Test every element, not one of each configuration.")
]
Site = Annotated[
    bool, Option("--site", help="The site test: check that every element is configured as declared.")
]
Thorough = Annotated[
    bool, Option("--thorough", help="Let the monitor watch the features, and add the generated tests.")
]
Seed = Annotated[
    int | None,
    Option("--seed", metavar="N", min=0, max=2**53 - 1, help="Chooses other generated tests [default: 1]."),
]
Steps = Annotated[
    int | None,
    Option(
        "--steps",
        metavar="N",
        min=0,
        max=10**9,
        help="The most generated steps [default: all; 3000 on the real clock without --budget].",
    ),
]
AtOnce = Annotated[
    bool, Option("--at-once", help="Spread the cases over independent elements and overlap them.")
]
