"""What a composed configuration may say."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from experiments.engine import LocalEngine
from orcsim import Plant
from orcsim.datasets.campaign import Campaign
from orcsim.datasets.conditions import Conditions
from orcsim.errors import InputError, unknown_name
from orcsim.faults import FaultName, Severity
from orcsim.fluids import Properties
from orcsim.instruments import Instruments
from orcsim.spec import Spec

Item = TypeVar("Item")


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


# One value or a list of them, without repeats.
Several = Annotated[
    list[Item],
    Field(min_length=1, max_length=1000),
    BeforeValidator(as_list),
    AfterValidator(lambda items: list(dict.fromkeys(items))),
]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
Count = Annotated[int, Field(ge=1, le=1000)]


class Sample(Spec):
    """So many rows of each class, at each severity."""

    rows: int = Field(ge=1, le=1_000_000)
    severities: Several[Severity]


class SimulatedTask(Spec):
    kind: Literal["simulated"] = "simulated"
    conditions: Conditions = Conditions()
    faults: Several[FaultName]
    train: Sample
    test: Sample
    seeds: Count = 5
    diagnosers: Several[str] = Field(default=["svm", "hybrid"])


class TableTask(Spec):
    kind: Literal["table"]
    folds: int = Field(ge=2, le=100)
    seeds: Count
    diagnosers: Several[str]


class CampaignDataset(Spec):
    kind: Literal["campaign"] = "campaign"
    labelled: bool = True
    rows: int = Field(ge=1, le=100_000_000)
    severities: Several[Severity]


def by_kind(*specs: type[Spec]) -> BeforeValidator:
    """Choose among specifications by their ``kind``; the first is the default."""
    kinds = {spec.model_fields["kind"].annotation.__args__[0]: spec for spec in specs}  # type: ignore[union-attr]

    def choose(data: Any) -> Spec:
        if not isinstance(data, Mapping):
            raise InputError(f"expected keys and values, not {data!r:.60}.")
        kind = str(data.get("kind", next(iter(kinds))))
        if kind not in kinds:
            raise unknown_name("kind", kind, kinds)
        return kinds[kind].parse(data)

    return BeforeValidator(choose)


class Tracking(Spec):
    enabled: bool = True
    experiment: Annotated[str, BeforeValidator(str)] = Field(default="orcfdd", min_length=1)

    @property
    def destination(self) -> str | None:
        return self.experiment if self.enabled else None


class Settings(Spec):
    """Everything but the diagnosers and their features."""

    seed: Several[Seed]
    properties: Properties
    plant: Plant
    instruments: Instruments
    task: Annotated[SimulatedTask | TableTask, by_kind(SimulatedTask, TableTask)]
    dataset: Annotated[CampaignDataset, by_kind(CampaignDataset)]
    engine: LocalEngine
    tracking: Tracking
    # Each paper validates its own keys.
    paper: dict[str, Any] | None = None

    @property
    def simulated_task(self) -> SimulatedTask:
        if not isinstance(self.task, SimulatedTask):
            raise InputError("This task simulates no plant. Choose one like task=standard.")
        return self.task

    def campaign(self, seed: int) -> Campaign:
        conditions = self.simulated_task.conditions
        return Campaign(self.plant, self.instruments, conditions, seed, self.properties)

    def replicates(self, count: int) -> list[int]:
        """`count` seeds for each one given. No two given seeds share any."""
        return [seed * count + number for seed in self.seed for number in range(count)]
