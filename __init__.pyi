# The public interface. `__init__.py` reads this list too.
from .api.connected import Paths as Paths
from .api.exploring import GraphKind as GraphKind
from .api.repository import Repository as Repository
from .api.training_run import prepare_server as prepare_server
from .audit.results import AuditResult as AuditResult, Cell as Cell, Table as Table
from .errors import (
    QueryError as QueryError,
    RuleError as RuleError,
    ServerError as ServerError,
    StepgraphError as StepgraphError,
    UsageError as UsageError,
)
from .history.results import (
    Action as Action,
    BaselineResult as BaselineResult,
    Revision as Revision,
    SweepResult as SweepResult,
    SweepSummary as SweepSummary,
    SweptFile as SweptFile,
    SweptFinding as SweptFinding,
)
from .loader.load import Loaded as Loaded
from .measurements.interference import (
    Interference as Interference,
    InterferenceResult as InterferenceResult,
    PlacedSolid as PlacedSolid,
)
from .notebook import Page as Page, Records as Records
from .progress import Progress as Progress
from .queries.catalogue import Parameter as Parameter, Query as Query
from .queries.instance import InstanceView as InstanceView, Neighbour as Neighbour
from .queries.running import Rows as Rows
from .queries.spelling import Names as Names
from .queries.structure import Quantity as Quantity, TreeBody as TreeBody
from .queries.tree import TreeLine as TreeLine
from .repair.results import (
    Cause as Cause,
    Edit as Edit,
    Form as Form,
    Left as Left,
    Repair as Repair,
    RepairedFile as RepairedFile,
    RepairResult as RepairResult,
)
from .reports.formats import DiffFormat as DiffFormat, ReportFormat as ReportFormat
from .reports.results import Result as Result
from .revisions.results import (
    ComponentChange as ComponentChange,
    Deviation as Deviation,
    DiffResult as DiffResult,
    DiffShape as DiffShape,
    FaceChange as FaceChange,
    FindingChange as FindingChange,
    Motion as Motion,
    OtherChange as OtherChange,
    ShapeChange as ShapeChange,
    Totals as Totals,
)
from .rules.catalogue import Rule as Rule, Severity as Severity
from .rules.examples import ExampleResult as ExampleResult
from .rules.requirements import Requirements as Requirements
from .rules.results import (
    CheckResult as CheckResult,
    FailOn as FailOn,
    Finding as Finding,
    IdleWaiver as IdleWaiver,
    ModelResult as ModelResult,
    Shape as Shape,
    Status as Status,
    Verdict as Verdict,
    Waiver as Waiver,
)
from .rules.settings import Limits as Limits, Settings as Settings
from .server.browser import BrowserServer as BrowserServer
from .server.private import PrivateServer as PrivateServer, ServerStatus as ServerStatus
from .store.address import Address as Address
from .store.cypher_file import CypherFile as CypherFile
from .store.models import Model as Model
