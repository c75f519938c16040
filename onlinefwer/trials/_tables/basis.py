"""What each row is tested with, and from which of its columns that comes."""

from dataclasses import dataclass, field

from ..._types import Bools, Floats
from .ambiguity import OtherReading


@dataclass(frozen=True)
class Basis:
    """The columns from which some rows are tested, and a remark on how."""

    rows: Bools
    roles: tuple[str, ...]
    remark: str = ""


@dataclass
class Choice:
    """Each row's z or else its p-value for the alternative, with NaN for what it lacks."""

    z: Floats
    p: Floats
    bases: list[Basis] = field(default_factory=list)
    others: list[OtherReading] = field(default_factory=list)
