"""Whether a failed case shows a false "vacant"."""


def shows_false_vacant(outcome):
    """By the judges' sentences and the exchange, which know nothing of findings."""
    expected = outcome.expected or ""
    return outcome.verdict == "fail" and (
        'false "vacant"' in outcome.reason
        or any(
            line.deviation and "occupancy vacant" in line.text and "vacant" not in expected
            for line in outcome.attempts[-1].exchange
        )
        or ("occupancy vacant" in expected and "no sooner" in expected)
    )
