"""The state diagrams in the manual are those of the tables. Run this file to write them again."""

from pathlib import Path

from tds_conformance.adequacy.diagrams import page

PAGE = Path(__file__).parents[2] / "docs" / "state-diagrams.md"


def test_the_page_is_fresh():
    assert PAGE.read_text(encoding="utf-8") == page()


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
