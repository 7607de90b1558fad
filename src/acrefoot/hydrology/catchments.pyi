from .stand_ins import StandIn
from .water_year import Floats

def terms_of(runoff: Floats, start: Floats) -> tuple[Floats, Floats, Floats]: ...

class Gain(StandIn):
    def __init__(
        self,
        row: int,
        follows: list[int],
        likes: list[int],
        fit: dict[str, Floats],
        is_signed: bool,
        noise: int | None = None,
    ) -> None: ...

class Inflow(Gain):
    def __init__(
        self, row: int, follows: list[int], likes: list[int], fit: dict[str, Floats], noise: int | None = None
    ) -> None: ...
