"""The base of the validated settings that describe markets, policies and scenarios."""

from pydantic import BaseModel, ConfigDict


class Spec(BaseModel):
    """Frozen settings that refuse unknown keys and non-finite numbers."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)
