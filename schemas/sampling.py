"""`[sample]`: scenarios drawn, with a seed, from a distribution on each axis."""

import math
import random
from collections.abc import Callable, Mapping
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError, model_validator

MAX_SAMPLES = 1_000_000


class _Distribution(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)


class _Ordered(_Distribution):
    min: float
    max: float

    @model_validator(mode="after")
    def _min_is_below_max(self) -> Self:
        if not self.min < self.max:
            raise ValueError("min must be below max")
        return self


class Uniform(_Ordered):
    distribution: Literal["uniform"]

    def at(self, chance: float) -> float:
        return self.min + chance * (self.max - self.min)


class Triangular(_Ordered):
    distribution: Literal["triangular"]
    mode: float

    @model_validator(mode="after")
    def _mode_is_inside(self) -> Self:
        if not self.min <= self.mode <= self.max:
            raise ValueError("mode must lie between min and max")
        return self

    def at(self, chance: float) -> float:
        width = self.max - self.min
        if chance * width < self.mode - self.min:
            return self.min + math.sqrt(chance * width * (self.mode - self.min))
        return self.max - math.sqrt((1 - chance) * width * (self.max - self.mode))


class Normal(_Ordered):
    """Truncated to `min` and `max`, if they are given."""

    distribution: Literal["normal"]
    mean: float
    sd: float = Field(gt=0)
    min: float = -math.inf
    max: float = math.inf

    @model_validator(mode="after")
    def _mean_is_inside(self) -> Self:
        if not self.min <= self.mean <= self.max:
            raise ValueError("mean must lie between min and max")
        return self

    def at(self, chance: float) -> float:
        normal = NormalDist(self.mean, self.sd)
        low, high = normal.cdf(self.min), normal.cdf(self.max)
        return normal.inv_cdf(low + chance * (high - low))


class Lognormal(_Distribution):
    distribution: Literal["lognormal"]
    median: float = Field(gt=0)
    sigma: float = Field(gt=0, le=10)

    def at(self, chance: float) -> float:
        return self.median * math.exp(self.sigma * NormalDist().inv_cdf(chance))


class Choice(_Distribution):
    distribution: Literal["choice"]
    values: list[Any] = Field(min_length=1)
    weights: list[Annotated[float, Field(gt=0)]] | None = None

    @model_validator(mode="after")
    def _one_weight_a_value(self) -> Self:
        if self.weights is not None and len(self.weights) != len(self.values):
            raise ValueError("weights and values must be as long as each other")
        return self

    def at(self, chance: float) -> Any:
        weights = self.weights or [1] * len(self.values)
        left = chance * sum(weights)
        for value, weight in zip(self.values, weights, strict=True):
            left -= weight
            if left < 0:
                return value
        return self.values[-1]


Distribution = Uniform | Triangular | Normal | Lognormal | Choice
_DISTRIBUTION: TypeAdapter[Distribution] = TypeAdapter(
    Annotated[Distribution, Field(discriminator="distribution")]
)


def draw_samples(
    section: Mapping[str, Any], refuse: Callable[[str, str, str], None]
) -> list[dict[str, Any]]:
    if not section:
        return []
    count, seed = section.get("count"), section.get("seed", 0)
    if type(count) is not int or not 1 <= count <= MAX_SAMPLES or type(seed) is not int:
        cure = f"Give count, from 1 to {MAX_SAMPLES:,}, and a whole number as seed."
        refuse("[sample]", "The count or the seed is missing or wrong.", cure)
        return []
    samples: list[dict[str, Any]] = [{} for _ in range(count)]
    for name in (name for name in section if name not in ("count", "seed")):
        try:
            distribution = _DISTRIBUTION.validate_python(section[name])
        except ValidationError as error:
            first = error.errors()[0]
            message = " ".join([*map(str, first["loc"][1:]), first["msg"]]) + "."
            cure = 'Write it like { distribution = "normal", mean = 1, sd = 0.1 }.'
            refuse(f"[sample] {name}", message, cure)
            continue
        # A stream per axis, so adding an axis leaves the others' draws alone. Python keeps
        # `random()` the same across versions, which NumPy does not promise.
        stream = random.Random(f"{seed} {name}")
        for sample in samples:
            value = distribution.at(stream.random())
            sample |= value if isinstance(value, Mapping) else {name: value}
    return samples
