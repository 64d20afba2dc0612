"""Numbers and limits as a planner reads them, on the terminal and in reports alike."""

import math


def number(value: float | None) -> str:
    """`61,974`, `28.81` or `0.166`: about four figures, and never an exponent."""
    if value is None or math.isinf(value):
        return "unlimited"
    if abs(value) < 5e-7:
        return "0"
    decimals = min(6, max(0, 3 - math.floor(math.log10(abs(value)))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def count(amount: int, noun: str, plural: str | None = None) -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def limit_name(
    constraint: str,
    item: str | None = None,
    labor_class: str | None = None,
    option: str | None = None,
) -> str:
    """`tire: capacity`, `tire: skilled labor` or `credit limit`."""
    words = " ".join(filter(None, (labor_class, option, constraint.replace("_", " "))))
    return f"{item}: {words}" if item else words
