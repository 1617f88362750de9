"""The one class that programs use."""

from .checking import Checking
from .comparing import Comparing
from .repairing import Repairing
from .reporting import Reporting
from .sweeping import Sweeping
from .viewing import Viewing


class Repository(Checking, Comparing, Repairing, Viewing, Sweeping, Reporting):
    """Keeps STEP models in Neo4j, and does all that the command line does. Several threads may share one.

    with Repository() as repository:
        for model in repository.check("parts").models:
            print(model.name, model.status, model.manifold)
    """
