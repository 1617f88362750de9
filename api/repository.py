"""The one class that programs use."""

from .checking import Checking


class Repository(Checking):
    """STEP models in Neo4j. It does all that the command line does.

    with Repository() as repository:
        for model in repository.check("parts").models:
            print(model.name, model.status, model.manifold)
    """
