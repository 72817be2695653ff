"""What a probe finds, printed as it is found."""

from collections.abc import Collection

from tds_core.text import printable
from tds_core.user_files import quoted

MOST_LISTED = 20


class ProbeReport:
    def __init__(self) -> None:
        self.mismatches: set[str] = set()
        self.failures = 0

    def link(self, name: str, address: str) -> None:
        print(printable(f"{name}: {address}"), flush=True)

    def seen(self, text: str) -> None:
        self._line("seen", text)

    def note(self, text: str) -> None:
        self._line("note", text)

    def mismatch(self, text: str) -> None:
        if text not in self.mismatches:
            self.mismatches.add(text)
            if len(self.mismatches) <= MOST_LISTED:
                self._line("MISMATCH", text)

    def failure(self, text: str) -> None:
        self.failures += 1
        self._line("FAILED", text)

    def conclude(self) -> int:
        """Print the last line, and return the exit code."""
        if self.mismatches:
            count = len(self.mismatches)
            print(f"{count} mismatch{'es' if count > 1 else ''} between the device and the profile.")
        if self.failures:
            print("Not every link works.")
            return 4
        if self.mismatches:
            return 1
        print("The links work, and what the device reports fits the profile.")
        return 0

    def _line(self, label: str, text: str) -> None:
        print(f"  {label:<9}{printable(text)}", flush=True)


def listed(names: Collection[str]) -> str:
    more = f" and {len(names) - MOST_LISTED} more" if len(names) > MOST_LISTED else ""
    return ", ".join(map(quoted, list(names)[:MOST_LISTED])) + more
