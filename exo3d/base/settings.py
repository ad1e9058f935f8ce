"""The base class and field types of everything that people write in TOML."""

from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from exo3d.base.errors import suggest


class Settings(BaseModel):
    """An immutable table of settings that refuses unknown keys and non-finite numbers."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        if isinstance(table, dict):
            for key in table:
                if key not in cls.model_fields:
                    raise ValueError(f"has no setting '{key}'. {suggest(str(key), cls.model_fields)}")
        return table


def _refuse_text_and_flags(value: Any) -> Any:
    if isinstance(value, str | bool):
        raise ValueError(f"is {value!r}, but it must be a number, with a decimal point and no quotes or unit.")
    return value


def within(low: float, high: float, unit: str = "") -> AfterValidator:
    """Accept numbers from `low` to `high`. For metres, recognise centimetres and millimetres."""

    def check(value: float) -> float:
        if low <= value <= high:
            return value
        rescaled = [value / scale for scale in (100, 1000) if unit == "metres" and low <= value / scale <= high]
        hint = f" Did you mean {rescaled[0]:g}?" if rescaled else ""
        expected = f"in {unit} ({low:g} to {high:g})" if unit else f"from {low:g} to {high:g}"
        raise ValueError(f"is {value:g}, but it must be {expected}.{hint}")

    return AfterValidator(check)


def _ordered(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError(f"has its lower bound {bounds[0]:g} above its upper bound {bounds[1]:g}. Swap them.")
    return bounds


ORDERED = AfterValidator(_ordered)

Number: TypeAlias = Annotated[float, BeforeValidator(_refuse_text_and_flags)]
Count: TypeAlias = Annotated[int, BeforeValidator(_refuse_text_and_flags)]
NonNegative: TypeAlias = Annotated[Number, within(0, 1e9)]
Share: TypeAlias = Annotated[Number, within(0, 1)]
Range: TypeAlias = Annotated[tuple[Number, Number], ORDERED]
Triple: TypeAlias = tuple[Number, Number, Number]
Coordinate: TypeAlias = Annotated[Number, within(-3, 3, "metres")]
Point: TypeAlias = tuple[Coordinate, Coordinate, Coordinate]
# Such names become folder names and CSV cells, so they cannot hold a path or start a spreadsheet formula.
Label: TypeAlias = Annotated[str, Field(pattern=r"^\w[\w .%,()+-]*$", max_length=80)]
