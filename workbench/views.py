"""The screens Model and Compare. What has been meshed is kept for the next visit."""

from __future__ import annotations

import hashlib
from dataclasses import asdict
from typing import Any

from ..api.desk import Desk
from ..errors import UsageError
from ..queries.answers import Answer
from ..queries.catalogue import instance_id
from ..queries.marks import Address
from ..store.models import Model
from ..viewer.packing import Json
from ..viewer.view import View
from .jobs import Job, Recent

# docs/workbench.md states these limits.
_KEPT_VIEWS = 8
_MOST_REFERENCES = 200


class Views:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._views, self._comparisons = desk, Recent[View](_KEPT_VIEWS), Recent[str](_KEPT_VIEWS)

    def scene(self, asked: Json) -> Job[View]:
        model = self._desk.at(asked["path"])

        def work(job: Job[View]) -> View:
            view = self._desk.live_view(model, job, job.send)
            job.send({"view": view.document | {"version": self._version(model)}})
            return view

        return self._views.job(self._version(model), work)

    def state(self, asked: Json, job: Job[None]) -> None:
        """Tells the page whether what it shows is still what is stored, and what its file holds."""
        model = self._desk.at(asked["path"])
        job.send({"version": self._version(model), "doubt": self._desk.doubts([model]).get(model.path)})

    def of(self, asked: Json, watcher: Job[Any]) -> View:
        """Gives the view that a page shows."""
        if asked["version"] != self._version(self._desk.at(asked["path"])):
            raise UsageError("the model has been replaced meanwhile, and is being shown anew. Try again")
        return self.scene(asked).result(watcher)

    def address(self, asked: Json, watcher: Job[Any]) -> Address:
        """Takes an instance as a page names it."""
        (file, _, id_), keys = asked["instance"].partition("#"), self.of(asked, watcher).keys
        if not file.isdecimal() or int(file) >= len(keys):
            raise UsageError(f"the model has no instance {asked['instance']}")
        return keys[int(file)], instance_id(id_)

    def instance(self, asked: Json, job: Job[None]) -> None:
        address = self.address(asked, job)
        found = self._desk.instance(*address)
        references = {
            name: {
                "count": len(some),
                "first": [asdict(e) | {"instance": str(e.instance)} for e in some[:_MOST_REFERENCES]],
            }
            for name, some in (("Refers to", found.refers_to), ("Referred to by", found.referred_by))
        }
        marks = self.of(asked, job).answer(Answer("", [], [[]], [[address]], None))
        job.send({"references": references, "text": found.text[:2000], "marks": marks})

    def compare(self, asked: Json, job: Job[None]) -> None:
        old, new = self._desk.at(asked["old"]), self._desk.at(asked["new"])
        name = f"{self._version(old)}-{self._version(new)}"
        self._comparisons.job(name, lambda own: self._desk.comparison(old, new, own)).result(job)
        job.send({"comparison": name})

    def comparison(self, name: str) -> str | None:
        return job.result() if (job := self._comparisons.get(name)) and not job.has_failed else None

    def _version(self, model: Model) -> str:
        """It changes whenever the model or a file below it does."""
        state = sorted(self._desk.files_of(model)), model.key, model.readable, model.edited
        return hashlib.sha256(repr(state).encode()).hexdigest()[:16]
