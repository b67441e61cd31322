"""Tables in Markdown, in the form that docs/performance.md has them."""

from collections.abc import Sequence
from dataclasses import dataclass

Row = Sequence[object]


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Row]

    def markdown(self) -> str:
        lines = [self.headers, ["---"] * len(self.headers), *self.rows]
        body = "".join(f"| {' | '.join(map(cell, line))} |\n" for line in lines)
        return f"### {self.title}\n\n{body}"


def cell(value: object) -> str:
    """A measured number gets three digits, and a figure that could not be measured gets a dash."""
    if value is None:
        return "–"
    if isinstance(value, int) or (isinstance(value, float) and abs(value) >= 999.5):
        return f"{value:,.0f}"
    return f"{value:.3g}" if isinstance(value, float) else str(value)
