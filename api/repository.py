"""The one class that programs use."""

from .reporting import Reporting
from .sweeping import Sweeping
from .viewing import Viewing


class Repository(Viewing, Sweeping, Reporting):
    """STEP models in Neo4j. It does all that the command line does.

    with Repository() as repository:
        for model in repository.check("parts").models:
            print(model.name, model.status, model.manifold)
    """
