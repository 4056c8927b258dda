"""The few pieces of Markdown that the generated parts need."""

from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]], numbers: bool = False) -> str:
    """Write a table. With `numbers`, every column but the first is aligned to the right."""
    rule = [":--", *["--:" if numbers else ":--"] * (len(header) - 1)]
    lines = ([cell.replace("|", "\\|") for cell in row] for row in (header, rule, *rows))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def fenced(language: str, code: str) -> str:
    return f"```{language}\n{code.strip()}\n```"
