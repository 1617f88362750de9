"""Load STEP files into Neo4j and check them with rules written in Cypher."""

import sys

import lazy_loader  # pyright: ignore[reportMissingTypeStubs]

from . import errors as errors, progress as progress
from .moved import MovedModules

sys.meta_path.append(MovedModules())
# What `__init__.pyi` lists is imported on first use, since the driver takes longer to import than `--help` may in all.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)  # pyright: ignore
