from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    line: int
    text: str
    # The section of the specification that it rests on, or that the rule is ours.
    source: str

    def __str__(self) -> str:
        return f"{self.text} ({self.source})"
