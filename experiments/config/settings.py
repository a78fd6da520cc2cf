"""What a composed configuration may say."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from experiments.engine import LocalEngine
from orcsim import Plant
from orcsim.datasets.campaign import Campaign
from orcsim.datasets.conditions import Conditions
from orcsim.datasets.timeline import Timeline
from orcsim.errors import InputError
from orcsim.faults import FaultClass, Severity
from orcsim.fluids import Properties
from orcsim.instruments import Instruments
from orcsim.spec import Spec, by_kind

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
    faults: Several[FaultClass]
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
    dataset: Annotated[CampaignDataset | Timeline, by_kind(CampaignDataset, Timeline)]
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
