"""What a paper studies: a region, its days and its population."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Studied:
    """The counts of `region` from the `first` day to the `last`."""

    region: str
    first: str
    last: str

    @property
    def window(self) -> tuple[str, str]:
        """The first day and the last."""
        return self.first, self.last

    @property
    def days(self) -> slice:
        """The window, for slicing a frame."""
        return slice(self.first, self.last)


@dataclass(frozen=True)
class Area(Studied):
    """For a model that also needs the number of inhabitants."""

    population: float
