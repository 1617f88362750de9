"""Measurements in the form in which the graph stores them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .ragged import Array
from .table import InstanceTable


class Properties:
    """Of the instances in some rows of a table. Those in row -1 are left out.

    A column is (n,) or (n, k), with NaN or None for a value that is absent. `rare` holds further properties, by
    position, and `rare_names` all the names that those could have.
    """

    def __init__(
        self,
        table: InstanceTable,
        rows: Array,
        columns: Mapping[str, Array],
        rare: Mapping[int, Mapping[str, Any]],
        rare_names: Sequence[str] = (),
    ) -> None:
        self._absent = dict.fromkeys([*columns, *rare_names])
        self.models, self.ids = table.models_of(rows), table.ids[rows]
        self._kept, self._columns, self._rare = np.flatnonzero(rows >= 0), columns, rare

    def __len__(self) -> int:
        return len(self._kept)

    def parts(self, size: int, *, with_absent: bool = False) -> Iterator[list[tuple[int, int, dict[str, Any]]]]:
        """The model, the id and the properties of each instance, so many at a time. An absent one is None."""
        for start in range(0, len(self), size):
            own = self._kept[start : start + size]
            rows = [{**(self._absent if with_absent else {}), **self._rare.get(index, {})} for index in own.tolist()]
            for name, column in self._columns.items():
                values = column[own]
                known = np.not_equal(values, np.array(None)) if values.dtype == object else np.isfinite(values)
                known = np.flatnonzero(known.reshape(len(own), -1).all(1))
                for index, value in zip(known.tolist(), values[known].tolist(), strict=True):
                    rows[index][name] = value
            yield list(zip(self.models[own].tolist(), self.ids[own].tolist(), rows, strict=True))


def optional(column: Array, present: Array) -> Array:
    """The column, with its values absent wherever the (n,) mask is false."""
    absent = np.array(np.nan if column.dtype == float else None)
    return np.where(present.reshape(-1, *[1] * (column.ndim - 1)), column, absent)
