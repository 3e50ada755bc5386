"""The validated table of test groups that everything else works on."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oneshot_core.basics import (
    MAX_MAGNITUDE,
    Bools,
    Floats,
    FrozenDict,
    InputError,
    Ints,
    Memo,
    Problem,
    bare_name,
    distinct_rows,
    lazy,
    quote,
    quoted,
    require_choice,
    sum_by,
)
from oneshot_core.table.axis import AGE, AXES, Axis
from oneshot_core.table.categories import Category, PooledColumn, require_few_levels
from oneshot_core.table.histories import Histories
from oneshot_core.table.readouts import Chain, Readouts, cohorts_by_turn
from oneshot_core.table.sequences import as_category, as_numbers, by_name

# A value for each stress, in its own units, or a `StressProfile` of them; and a level for each factor.
Condition = Mapping[str, Any]

MAX_ROWS = 100_000
MAX_STRESSES = 8
MAX_DEVICES = 1_000_000_000
# The line of a group that is in no file, and the label of added devices in a pooled column.
ACCEPTANCE_LINE, NEW_LABEL = 0, "new"


@dataclass(frozen=True, eq=False)
class OneShotData:
    """Groups of devices, each with one inspection. Build one with `read_data` or `OneShotData.from_columns`.

    `stresses` has a row a group and a column a stress. Names are the user's column headers, whole; a unit
    is "" where none is known. `lines` gives each group's (first) line in the user's file, and `notes` are
    the reader's cautions, to be shown with every result. Those also in `quiet_notes` only record a choice.

    `factors` are the columns of labels that enter the model, and `pooled_columns` those that do not.
    `readouts` is given if the same units were inspected again; `devices` are then those at risk, and `failures` the
    new ones. `counts_confirmed` says that the user has said whether they were, and `lists_each_unit` that the
    table's form does: a row for each device or for each interval in which devices failed, or the columns of
    `from_columns`. `histories` are given if some groups were under other stresses before their own.
    """

    time: Floats
    devices: Floats
    failures: Floats
    stresses: Floats
    lines: Ints
    stress_names: tuple[str, ...] = ()
    stress_units: tuple[str, ...] = ()
    time_name: str = "time"
    time_unit: str = ""
    notes: tuple[str, ...] = ()
    quiet_notes: tuple[str, ...] = ()
    factors: tuple[Category, ...] = ()
    pooled_columns: tuple[PooledColumn, ...] = ()
    readouts: Readouts | None = None
    counts_confirmed: bool = False
    lists_each_unit: bool = False
    merged_lines: Mapping[int, tuple[int, ...]] = field(default_factory=FrozenDict)
    axis: Axis = AGE
    histories: Histories | None = None

    def __post_init__(self) -> None:
        for array in (self.time, self.devices, self.failures, self.stresses, self.lines):
            array.setflags(write=False)
        if not 0 < len(self.time) <= MAX_ROWS:
            raise InputError(f"The table has {len(self.time):,} groups; it needs 1 to {MAX_ROWS:,}.")
        if len(self.stress_names) > MAX_STRESSES:
            raise InputError(
                f"The table has {len(self.stress_names)} stresses; at most {MAX_STRESSES} can be fitted. "
                "Leave some out."
            )
        if len({*self.stress_names, *self.factor_names}) < len(self.stress_names) + len(self.factors):
            raise InputError("Two stresses or factors have the same name. Rename one.")
        require_few_levels(self.factors)
        if problems := tuple(sorted(self._problems(), key=lambda problem: problem.line or 0)):
            raise InputError("Some groups cannot be used.", problems)

    @classmethod
    def from_columns(
        cls,
        time: ArrayLike,
        devices: ArrayLike,
        failures: ArrayLike,
        stresses: Mapping[str, ArrayLike] | None = None,
        *,
        time_name: str = "time",
        time_unit: str = "",
        stress_units: Sequence[str] | None = None,
        lines: ArrayLike | None = None,
        notes: Sequence[str] = (),
        factors: Mapping[str, Sequence[object]] | None = None,
        last_good: ArrayLike | None = None,
    ) -> Self:
        """Build a table from one sequence a column. `stresses` and `factors` may be mappings or DataFrames.

        Each row is a set of devices of its own. For repeated inspections, `last_good` is the time of each group's
        previous one (0 for its first), `devices` are those then still good and not withdrawn, and `failures` are the
        new ones.

        Examples
        --------
        >>> data = OneShotData.from_columns([10, 20], [50, 50], [3, 11], {"temperature": [35, 45]})
        >>> data.fractions.tolist()
        [0.06, 0.22]
        """
        stresses = by_name(stresses)
        given = [("time", time), ("devices", devices), ("failures", failures), *stresses.items()]
        columns = [as_numbers(name, values) for name, values in given]
        rows = len(columns[0])
        numbers = np.arange(1.0, rows + 1) if lines is None else as_numbers("lines", lines)
        for name, column in zip([*(name for name, _ in given), "lines"], [*columns, numbers], strict=True):
            if len(column) != rows:
                raise InputError(f"“{name}” has {len(column)} values and time has {rows}; give one a group.")
        if not np.isfinite(numbers).all():
            raise InputError("“lines” has a missing value. Give each group its line, or leave the lines out.")
        categories = tuple(as_category(name, labels, rows) for name, labels in by_name(factors).items())
        units = ("",) * len(stresses) if stress_units is None else tuple(stress_units)
        if len(units) != len(stresses):
            raise InputError(f"There are {len(units)} units for {len(stresses)} stresses; give one each.")
        data = cls(
            time=columns[0],
            devices=columns[1],
            failures=columns[2],
            stresses=np.array(columns[3:]).reshape(len(stresses), rows).T.copy(),
            lines=numbers.astype(np.int64),
            stress_names=tuple(stresses),
            stress_units=units,
            time_name=time_name,
            time_unit=time_unit,
            notes=tuple(notes),
            factors=categories,
            lists_each_unit=True,
        )
        if last_good is None:
            return data
        repeated = data.with_readouts(as_numbers("last_good", last_good))
        return repeated if repeated.last_good.any() else replace(data, counts_confirmed=True)

    @classmethod
    def from_shots(
        cls,
        stimulus: ArrayLike,
        fired: ArrayLike,
        tested: ArrayLike | None = None,
        *,
        scale: str = "linear",
        name: str = "stimulus",
        unit: str = "",
        stresses: Mapping[str, ArrayLike] | None = None,
        factors: Mapping[str, Sequence[object]] | None = None,
    ) -> Self:
        """Build the table of a threshold test, for `threshold`.

        Parameters
        ----------
        stimulus : array_like
            Each shot's level, in firing order; or each level once, with `tested`.
        fired : array_like
            1 for a fire and 0 for none; or with `tested`, how many fired.
        tested : array_like, optional
            The shots at each level.
        scale : {"linear", "log"}
            The scale on which thresholds are taken to be normal or logistic.
        name, unit : str
            Of the stimulus.
        stresses, factors : mapping of name to a column, optional
            Numbers, such as an age, and labels, such as a lot, that may shift the threshold.

        Returns
        -------
        OneShotData
            Its `time` holds the stimulus, and its `failures` the fires.

        Examples
        --------
        >>> len(OneShotData.from_shots([1.0, 1.2, 1.0, 1.2], [0, 1, 0, 0], name="Current", unit="A"))
        4
        """
        require_choice("scale", scale, [each.name for each in AXES.values() if each.is_stimulus])
        levels, fires = as_numbers("stimulus", stimulus), as_numbers("fired", fired)
        shots = np.ones(len(levels)) if tested is None else as_numbers("tested", tested)
        for label, column in {"fired": fires, "tested": shots, **by_name(stresses), **by_name(factors)}.items():
            if (count := np.size(column)) != len(levels):
                raise InputError(f"“{label}” has {count} values and the stimulus has {len(levels)}; give one a row.")
        if not ((shots >= 1) & (fires >= 0) & (fires <= shots) & (fires % 1 == 0) & (shots % 1 == 0)).all():
            raise InputError("Give “fired” as 0 or 1 for each shot, or as a whole number of those “tested”.")
        # The columns alone are taken for ages, which a stimulus need not be fit for.
        ages = np.ones(len(levels))
        data = cls.from_columns(ages, shots, fires, stresses, time_name=name, time_unit=unit, factors=factors)
        return replace(data, time=levels, axis=AXES[scale])

    def with_readouts(self, last_good: Floats, cohort: Ints | None = None) -> Self:
        """The table as repeated inspections. By default, the groups at one condition are one cohort."""
        if last_good.shape != self.time.shape:
            raise InputError(f"“last_good” has {len(last_good)} values and time has {len(self)}; give one a group.")
        cohort = cohorts_by_turn(distinct_rows(self.conditions)[1], self.time) if cohort is None else cohort
        readouts = Readouts.of(cohort, last_good, self.time, self.devices, self.failures)
        previous = readouts.chain(self.time).previous
        checks = {
            "It must be 0 or more, and before the time.": ~(
                (last_good == 0) | ((last_good > 0) & (last_good < self.time))
            ),
            "No group at this condition was inspected at that time. Add it.": (last_good > 0) & (previous < 0),
            "More devices are at risk than were good at that time.": (previous >= 0)
            & (self.devices > (self.devices - self.failures)[previous]),
        }
        if problems := [
            Problem(text, line, "last_good") for text, bad in checks.items() for line in self.lines[bad].tolist()
        ]:
            raise InputError("Some groups cannot be used.", tuple(problems))
        return replace(self, readouts=readouts)

    def with_steps(self) -> Self:
        """For repeated inspections of cohorts whose stress changes. Each group's stress held since the last one."""
        assert self.chain is not None
        steps = Histories.of_steps(self.chain, self.last_good, self.time, self.stresses)
        return replace(self, histories=self.histories.followed_by(steps) if self.histories else steps)

    def with_earlier_storage(self, ages: ArrayLike, stored_at: Mapping[str, float]) -> Self:
        """The table for devices that had aged in store before the test began.

        Parameters
        ----------
        ages : array_like
            Each group's age when its test began, in the unit of the times.
        stored_at : mapping of stress to float
            The condition in store, with a value for every stress.

        Returns
        -------
        OneShotData
            A group that was tested straight from the store has that age and condition as its own.
        """
        earlier = as_numbers("ages", ages)
        if earlier.shape != self.time.shape or not ((earlier >= 0) & (earlier <= MAX_MAGNITUDE)).all():
            raise InputError("Give each group one earlier age, of 0 or more.")
        if not earlier.any():
            return self
        stored = {self.column_called(name): value for name, value in stored_at.items()}
        if missing := [name for name in self.stress_names if name not in stored]:
            raise InputError(f"Give the {quoted(missing)} at which the devices were stored before (--stored-at).")
        condition = as_numbers("stored_at", [stored[name] for name in self.stress_names])
        if not np.isfinite(condition).all():
            raise InputError("The condition in store has a missing value. Give a number for each stress (--stored-at).")
        is_only_stored = (self.time == 0) & (earlier > 0)
        if self.readouts and is_only_stored.any():
            raise InputError(
                "Units with an earlier age were inspected at time 0 and then again. Add that inspection's failures to "
                "the next one's, and leave it out."
            )
        storage = Histories.after_storage(np.where(is_only_stored, 0.0, earlier), condition)
        return replace(
            self,
            time=np.where(is_only_stored, earlier, self.time),
            stresses=np.where(is_only_stored[:, None], condition, self.stresses),
            histories=storage.followed_by(self.histories) if self.histories else storage,
        )

    def with_acceptance(self, duds: int, fired: int) -> Self:
        """The table with an acceptance record, as one more group at time zero.

        Parameters
        ----------
        duds, fired : int
            How many new devices failed, and how many were fired.
        """
        if not (0 <= duds <= fired and 1 <= fired <= MAX_DEVICES and duds % 1 == fired % 1 == 0):
            raise InputError(
                f"The acceptance record has {duds:g} duds among {fired:g} fired. Give two whole numbers, the duds "
                "first, such as 1 of 2000."
            )
        first, counts = int(self.is_aged.argmax()), np.array([[fired], [duds]], dtype=float)
        levels = self.condition(first) | {each.name: each.category.present[0] for each in self.pooled_columns}
        added = self.extended(np.zeros(1), counts[0], counts[1], self.stresses[[first]], levels)
        return replace(added, lines=np.append(self.lines, ACCEPTANCE_LINE))

    def extended(self, time: Floats, devices: Floats, failures: Floats, stresses: Floats, levels: Condition) -> Self:
        """With more groups of new devices, each inspected once, at these `levels` of the factors.

        They follow the last line. In a pooled column they have a label of their own, unless `levels` gives one.
        """
        count, lines = len(time), self.lines.max() + 1 + np.arange(len(time))
        return replace(
            self,
            time=np.append(self.time, time),
            devices=np.append(self.devices, devices),
            failures=np.append(self.failures, failures),
            stresses=np.vstack([self.stresses, stresses]),
            lines=np.append(self.lines, lines),
            factors=tuple(each.extended(levels[each.name], count) for each in self.factors),
            pooled_columns=tuple(
                each.extended(levels.get(each.name, NEW_LABEL), len(self) + np.arange(count), devices, failures, lines)
                for each in self.pooled_columns
            ),
            readouts=self.readouts.extended(devices, failures) if self.readouts else None,
            histories=self.histories.extended(count) if self.histories else None,
        )

    def __len__(self) -> int:
        return len(self.time)

    @property
    def fractions(self) -> Floats:
        """The share of each group that had failed."""
        return self.failures / self.devices

    @lazy
    def is_aged(self) -> Bools:
        """Which groups were inspected after time zero."""
        found = self.axis.is_past_origin(self.time)
        found.setflags(write=False)
        return found

    @property
    def failed_when_new(self) -> bool:
        """Whether a device failed at time zero, which only a dud can."""
        return bool(self.failures[~self.is_aged].any())

    @property
    def ages(self) -> Floats:
        """Each group's age since new, with any time in store before the test."""
        return self.time + self.histories.earlier_age - self.histories.since if self.histories else self.time

    @property
    def last_good(self) -> Floats:
        return self.readouts.last_good if self.readouts else np.zeros(len(self))

    @property
    def is_new(self) -> Bools:
        """Which groups' devices had not been inspected before, and so may be duds."""
        return self.readouts.is_new if self.readouts else np.ones(len(self), dtype=bool)

    @lazy
    def memo(self) -> Memo:
        """For the few results that several parts of one analysis ask for. Each analysis has its own copy of a table."""
        return Memo(most=32)

    @lazy
    def chain(self) -> Chain | None:
        return self.readouts.chain(self.time) if self.readouts else None

    @property
    def shares_failed(self) -> Floats:
        """The share failed by each group's time, since the devices were new."""
        return self.readouts.share_failed if self.readouts else self.fractions

    @property
    def starting_sizes(self) -> Floats:
        """How many new devices each of those shares is worth."""
        return self.readouts.starting_size if self.readouts else self.devices

    def device_count(self, groups: Bools | None = None) -> float:
        """The devices in some groups or all, each counted once."""
        devices = self.devices if groups is None else self.devices * groups
        return self.readouts.count_once(devices) if self.readouts else float(devices.sum())

    def as_if_inspected_once(self) -> Self:
        """Each group with its cohort's failures so far, rounded up where units were withdrawn."""
        if not self.readouts:
            return self
        survivors = self.devices - self.failures
        devices = np.minimum(np.ceil(self.starting_sizes - 1e-6), MAX_DEVICES)
        return replace(self, devices=devices, failures=devices - survivors, readouts=None, pooled_columns=())

    @lazy
    def digest(self) -> str:
        """SHA-256 of the numbers, the stress names and the factors, the same on every platform."""
        starts = [self.last_good] if self.readouts else []
        starts += [self.histories.columns] if self.histories else []
        numbers = np.column_stack([self.time, self.devices, self.failures, self.stresses, *starts]) + 0.0
        labels = [[factor.name, factor.labels] for factor in self.factors]
        names = json.dumps([*self.stress_names, *labels]).encode()
        return hashlib.sha256(names + numbers.astype("<f8").tobytes()).hexdigest()

    def lines_of(self, group: int) -> tuple[int, ...]:
        """A group's line, or all of them if it is of merged windows, which `merged_lines` holds by the first."""
        return self.merged_lines.get(line := int(self.lines[group]), (line,))

    def stress(self, name: str) -> Floats:
        return self.stresses[:, self.stress_names.index(name)]

    def stress_at_any_time(self, name: str) -> Floats:
        """Its values in the groups, and in their earlier steps."""
        if self.histories is None:
            return self.stress(name)
        earlier = self.histories.stresses[self.histories.durations > 0, self.stress_names.index(name)]
        return np.append(self.stress(name), earlier)

    @property
    def factor_names(self) -> tuple[str, ...]:
        return tuple(factor.name for factor in self.factors)

    def factor(self, name: str) -> Category:
        return self.factors[self.factor_names.index(name)]

    def column_called(self, name: str) -> str:
        """The stress or factor that the user means, named in any case and without its unit if only one fits."""
        units = dict(zip(self.stress_names, self.stress_units, strict=True)) | dict.fromkeys(self.factor_names, "")
        alike = [
            whole
            for whole, unit in units.items()
            if name.casefold() in {whole.casefold(), bare_name(whole, unit).casefold()}
        ]
        meant = alike[0] if name not in units and len(alike) == 1 else name
        if not alike and name.casefold() in {column.name.casefold() for column in self.pooled_columns}:
            raise InputError(
                f"{quote(name)} is pooled, so it has no levels to choose from. Make it a factor first "
                "(--column factor=COLUMN)."
            )
        require_choice("stress or factor" if self.factors else "stress", meant, units)
        return meant

    def condition(self, group: int) -> dict[str, Any]:
        levels = {factor.name: factor.levels[factor.codes[group]] for factor in self.factors}
        return dict(zip(self.stress_names, self.stresses[group].tolist(), strict=True)) | levels

    @property
    def conditions(self) -> Floats:
        """Each group's factor codes and stresses, as one row."""
        return np.column_stack([*(factor.codes for factor in self.factors), self.stresses])

    def is_at(self, levels: Condition) -> Bools:
        """Which groups have these levels, for those factors that are named."""
        matches = [factor.is_level(levels[factor.name]) for factor in self.factors if factor.name in levels]
        return np.asarray(np.all([np.ones(len(self), dtype=bool), *matches], axis=0))

    def labels(self, name: str) -> Category:
        """Each group's label in a factor, or in a pooled column that cuts no group into parts."""
        if name in self.factor_names:
            return self.factor(name)
        column = next(column for column in self.pooled_columns if column.name == name)
        return column.category.take(column.groups.argsort())

    def in_parts(self, name: str) -> Self:
        """With each group cut into one for each of its labels in a column. Other columns that cut groups are lost."""
        column = next((column for column in self.pooled_columns if column.name == name), None)
        if column is None or column.devices is None:
            return self
        whole = tuple(each for each in self.pooled_columns if each.devices is None)
        parts = replace(self, pooled_columns=whole).take(column.groups)
        counts = {key: getattr(column, key) for key in ("devices", "failures", "lines")}
        own = PooledColumn(column.category, np.arange(len(parts)))
        split = replace(parts, pooled_columns=(own, *parts.pooled_columns), **counts)
        if split.readouts is None:
            return split
        cohort = distinct_rows(np.column_stack([split.readouts.cohort, column.category.codes]))[1]
        return replace(split, readouts=Readouts.of(cohort, split.last_good, split.time, split.devices, split.failures))

    def split_by(self, name: str) -> Self:
        """The table with a pooled column as a factor. What it knew of other pooled columns is lost."""
        parts = self.in_parts(name)
        return replace(parts, factors=(*parts.factors, parts.labels(name)), pooled_columns=())

    def with_stresses(self, names: Sequence[str]) -> Self:
        """The table with these stresses alone."""
        if tuple(names) == self.stress_names:
            return self
        kept = [self.stress_names.index(name) for name in names]
        units = tuple(self.stress_units[place] for place in kept)
        histories = self.histories and replace(self.histories, stresses=self.histories.stresses[..., kept])
        stresses = self.stresses[:, kept]
        return replace(self, stresses=stresses, stress_names=tuple(names), stress_units=units, histories=histories)

    def pooled(self) -> Self:
        """One group for each combination of levels, stresses and time, in their order."""
        if self.readouts:
            return self.as_if_inspected_once().pooled()
        earlier = [self.histories.columns] if self.histories else []
        first, pool = distinct_rows(np.column_stack([self.conditions, self.time, *earlier]))
        return replace(
            self.take(first),
            devices=sum_by(pool, self.devices),
            failures=sum_by(pool, self.failures),
            pooled_columns=(),
        )

    def take(self, groups: NDArray[Any]) -> Self:
        """The table of the groups that an index array or a mask picks."""
        return replace(
            self,
            time=self.time[groups],
            devices=self.devices[groups],
            failures=self.failures[groups],
            stresses=self.stresses[groups],
            lines=self.lines[groups],
            factors=tuple(factor.take(groups) for factor in self.factors),
            readouts=self.readouts.take(groups) if self.readouts else None,
            histories=self.histories.take(groups) if self.histories else None,
            pooled_columns=tuple(column.of_groups(np.arange(len(self))[groups]) for column in self.pooled_columns),
        )

    def _problems(self) -> Iterator[Problem]:
        time, devices, failures = self.time, self.devices, self.failures
        bad_devices = ~((devices >= 1) & (devices <= MAX_DEVICES) & (devices == np.floor(devices)))
        bad_failures = ~((failures >= 0) & (failures == np.floor(failures)))
        bad_time = ~((time == 0) | ((time >= 1 / MAX_MAGNITUDE) & (time <= MAX_MAGNITUDE)))
        on_the_axis = "is not a usable time. Enter 0 or a positive number."
        if self.axis.is_stimulus:
            bad_time = ~(self.is_aged & (np.abs(time) <= MAX_MAGNITUDE))
            on_the_axis = "is not a usable stimulus. Enter a number, which on a log scale must be positive."
        checks = [
            (self.time_name, time, bad_time, on_the_axis),
            ("devices", devices, bad_devices, f"must be a whole number from 1 to {MAX_DEVICES:,}."),
            ("failures", failures, bad_failures, "must be a whole number, 0 or more."),
            ("failures", failures, ~bad_devices & (failures > devices), "is more than the devices tested."),
        ]
        for name, values in zip(self.stress_names, self.stresses.T, strict=True):
            checks.append((name, values, ~(np.abs(values) <= MAX_MAGNITUDE), "is not a usable number."))
        for column, values, bad, complaint in checks:
            for row in np.flatnonzero(bad):
                shown = "A missing value" if np.isnan(values[row]) else f"{values[row]:g}"
                yield Problem(f"{shown} {complaint}", int(self.lines[row]), column)
