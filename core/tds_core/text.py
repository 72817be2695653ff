"""Text from users and devices, made safe to show."""


def printable(text: str, *, keep_lines: bool = False) -> str:
    """Spell out control characters, so that none can steer a terminal or break a file format."""
    if text.isprintable():
        return text
    return "".join(
        char if char.isprintable() or (keep_lines and char == "\n") else ascii(char)[1:-1] for char in text
    )
