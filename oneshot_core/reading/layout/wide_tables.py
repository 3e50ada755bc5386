"""A table with a set of columns for each time, oven or lot, rearranged as one row a group."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cache

from oneshot_core.basics import Problem, listing, quote, quoted
from oneshot_core.reading.layout.headers import counts_up, may_hold_results
from oneshot_core.reading.limits import MAX_CELLS, TOO_MANY_CELLS, TOO_MANY_ROWS
from oneshot_core.reading.records import Note, Remark, Row, Table
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import COUNT_KINDS, RESULT_KINDS, header_meaning, kind_of
from oneshot_core.reading.values.mentions import LABEL, START, TIME, split_mentions
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.verdicts import is_verdict, means_failed, outcome_key
from oneshot_core.reading.values.vocabulary import fold, unique_names, word_set
from oneshot_core.table.data import MAX_ROWS

HEADING, VALUE, _SHOT = "Heading", "Value", "Shot"
_COPY = re.compile(r"(.*?[^\W\d_].*?)[ ._]*#?(\d+)")
_AT_NUMBER = re.compile(r"(.+) (?:at|after|@) ?(-?[\d.,]+)")
_NOT_TESTED = {"", "-", "--", "–", "—", "."} | words.NO_RESULT - {"none", "invalid", "void", "inconclusive"}
_SUMMARY = re.compile(r"(?i)\b(summary|totals?|overall|combined|pooled|all)\b")
_CAPTION = re.compile(
    r"(?i)(?:table \w+[.:]? )?((?:(?:number|no\.|count|of|cumulative|new|percent|percentage|%|units|devices) )*(\w+))"
)
# These begin titles such as "Failure test of lot 7".
_NOT_COUNTED = word_set("fail failure pass success survival defect dud misfire functional operational go good reject")

# What sets one set of columns apart, as (column name, cell) pairs. A set that is only a further copy has no name.
Key = tuple[tuple[str, str], ...]
Sets = dict[Key, dict[str, int]]
_AGAIN = ("", "again")


@dataclass(frozen=True)
class LongTable:
    """Line l of the k-th set of columns is numbered k·`stride` + l, so that each group has a number of its own.

    `roles` are the user's, by this table's names. `origins` gives the file's name for a column in the k-th set, and
    `labels` a phrase for each column that the file lacks. `shared` columns stood once, for all the sets, and
    `headings` are those made of what tells the sets apart.
    """

    table: Table
    roles: tuple[tuple[str, str], ...]
    remarks: tuple[Remark, ...] = ()
    stride: int = 0
    origins: dict[tuple[int, str], str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    # The file's columns that, given one role together, give it to the column made of them.
    parts: dict[str, list[str]] = field(default_factory=dict)
    shared: tuple[str, ...] = ()
    headings: tuple[str, ...] = ()

    def file_line(self, line: int) -> int:
        return line % self.stride if self.stride else line

    def in_file(self, problem: Problem) -> Problem:
        """The problem at its place in the user's own table."""
        if not self.stride or problem.line is None:
            return problem
        number, line = divmod(problem.line, self.stride)
        return Problem(problem.message, line, self.origins.get((number, problem.column or ""), problem.column))


def as_long_table(table: Table, roles: tuple[tuple[str, str], ...]) -> LongTable:
    """Stack the sets of result columns. The table is unchanged if it has one set, or the user has chosen one."""
    sets, unchanged = _column_sets(table), LongTable(table, roles)
    spread = {place for members in sets.values() for place in members.values()}
    own_names = {fold(table.columns[p]) for p in spread} - {fold(stem) for each in sets.values() for stem in each}
    chosen = {fold(name): role for name, role in roles if fold(name) in own_names}
    roles = tuple(pair for pair in roles if fold(pair[0]) not in chosen)

    def is_ignored(members: dict[str, int]) -> bool:
        return any(chosen.get(fold(table.columns[place])) == "ignore" for place in members.values())

    # A role for all the parts of a column is that column's. To ignore one part leaves out its whole set.
    summaries = [key for key in sets if any(_SUMMARY.search(cell) for _, cell in key)]
    for stem, names in _parts(table, {key: sets[key] for key in sets if key not in summaries}).items():
        given = {chosen.get(fold(name), "") for name in names}
        if len(role := given - {"ignore"} or given) == 1 and "" not in given:
            roles = ((stem, min(role)), *roles)
            chosen = {name: each for name, each in chosen.items() if each not in role or name not in map(fold, names)}
    if len(sets) < 2 or set(chosen.values()) - {"ignore"}:
        return unchanged
    remarks: list[Remark] = []
    if summaries := [key for key in summaries if not is_ignored(sets[key])]:
        names = [key[-1][1] for key in summaries]
        remarks.append(Note(f"The columns under {quoted(names)} were taken for a summary and not used."))
    sets = {key: members for key, members in sets.items() if key not in summaries and not is_ignored(members)}
    shared = [p for p, name in enumerate(table.columns) if p not in spread and not _is_row_total(table, p, sets)]
    stems = list(dict.fromkeys(stem for members in sets.values() for stem in members))
    own_results = {kind_of(table.columns[place]) for place in shared} & RESULT_KINDS
    names_results = any(kind_of(stem) in COUNT_KINDS - {"devices"} for stem in stems)
    if not sets or "failures" in own_results or (own_results and not names_results):
        return replace(unchanged, remarks=tuple(remarks))
    if repeats := [" ".join(cell for name, cell in key if name) for key in sets if _AGAIN in key and key[0][0]]:
        text = f"More than one set of columns was read as {quoted(dict.fromkeys(repeats))}."
        remarks.append(Note(f"{text} If they differ, give each its own heading."))
    varying = [name for name in dict.fromkeys(name for key in sets for name, _ in key) if name]
    if len(sets) * len(table.rows) * (len(shared) + len(stems) + len(varying)) > MAX_CELLS:
        problem = Problem(TOO_MANY_ROWS if len(sets) * len(table.rows) > MAX_ROWS else TOO_MANY_CELLS)
        return LongTable(replace(table, rows=(), lines=(), totals=()), roles, (problem,))
    long = _stacked(table, sets, shared, varying, stems)
    return replace(long, roles=roles, remarks=(*remarks, *long.remarks))


def _parts(table: Table, sets: Sets) -> dict[str, list[str]]:
    """The file's columns behind each stacked column. Sets that differ only by a label are left out, to be summed."""
    are_labels = all(name in {"", LABEL} for key in sets for name, _ in key)
    parts = defaultdict(list)
    for members in sets.values():
        for stem, place in members.items():
            parts[stem].append(table.columns[place])
    # "Failed" and "Failed #2" cannot be named as parts, since the first is also the name of the whole.
    return {stem: names for stem, names in parts.items() if len(names) > 1 and not (are_labels or stem in names)}


def _column_sets(table: Table) -> Sets:
    """For each set, the places of its columns by the name that they share with other sets."""
    if shots := _staircase(table):
        return {((_SHOT, number),): {"Result": place} for place, number in shots.items()}
    spans = {column: f"{heading}\t{name}" for column, heading, name in table.spans}
    parts = [_key_and_stem(spans.get(column, column), table) for column in table.columns]
    for attempt in (parts, _by_copy_number(table.columns), list(map(_by_other_words, table.columns))):
        spelled = {fold(stem): stem for _, stem in reversed(attempt)}
        keys_of = Counter(stem for _, stem in {(key, fold(stem)) for key, stem in attempt if key})
        sets: Sets = {}
        for place, (key, stem) in enumerate(attempt):
            if key and keys_of[fold(stem)] > 1:
                while spelled[fold(stem)] in sets.setdefault(key, {}):
                    key = (*key, _AGAIN)
                sets[key][spelled[fold(stem)]] = place
        stems = {stem for members in sets.values() for stem in members}
        kinds = {kind_of(stem) for stem in stems}
        has_results = may_hold_results(kinds) or VALUE in stems
        # "Failed 1" and "Failed 2" alone may be ways to fail.
        if has_results and (attempt is parts or len(stems) > 1):
            return sets
        if len(sets) > 1 and len(stems) == 1 and all(_holds_verdicts(table, *each.values()) for each in sets.values()):
            return sets
    return {}


def _staircase(table: Table) -> dict[int, str]:
    """Each shot's number by its place, if the table has a row for each level and a column with one mark a shot."""
    numbers = {place: number for place, name in enumerate(table.columns) if (number := name.split(" ")[-1]).isdecimal()}
    if not counts_up(list(numbers.values())):
        return {}
    marks = sum(bool(row[place]) for row in table.rows for place in numbers)
    return numbers if 2 * marks <= len(numbers) * len(table.rows) and marks < 1.5 * len(numbers) else {}


def _holds_verdicts(table: Table, place: int) -> bool:
    """Whether a column such as "Shot 1" holds a pass or a fail in each row."""
    cells = {row[place] for row in table.rows[:50]} - _NOT_TESTED
    return bool(cells) and all(map(is_verdict, cells))


def _key_and_stem(text: str, table: Table) -> tuple[Key, str]:
    mentions, rest = split_mentions(text)
    heading, _, name = rest.rpartition("\t")
    key = [(mention.name, mention.cell) for mention in mentions]
    if at := _AT_NUMBER.fullmatch(name):
        key, name = [*key, (HEADING, at[2])], at[1]
    elif is_number(name):
        key, name = [*key, (HEADING, name)], ""
    if heading and kind_of(heading) in COUNT_KINDS:
        name = f"{heading} {name}".strip()
    elif heading and name and not (mentions and kind_of(heading) in {"stress", "time", "category"}):
        key.append((LABEL, heading))
    elif heading and (HEADING, text.rpartition("\t")[2]) in key:
        key[-1] = (heading, key[-1][1])
    return tuple(key), name or (_result_in_captions(table.captions) or VALUE if key else text)


def _result_in_captions(captions: tuple[str, ...]) -> str:
    """What a title such as "Number of failures by oven" says that the cells count; "" unless just one says."""
    phrases = (_CAPTION.match(caption) for caption in captions)
    found = {
        kind_of(phrase[1]): phrase[1]
        for phrase in phrases
        if phrase and fold(phrase[2]) in (words.FAILED | words.PASSED | words.MORTALITY) - _NOT_COUNTED
    }
    return found.popitem()[1] if len(found) == 1 else ""


def _by_copy_number(columns: tuple[str, ...]) -> list[tuple[Key, str]]:
    """For names that recur, or recur with a number as in "Tested 1" and "Failed.1"."""
    copies = (_COPY.fullmatch(column) for column in columns)
    return [
        ((("", copy[2] if copy else "first"),), copy[1] if copy else column)
        for copy, column in zip(copies, columns, strict=True)
    ]


def _by_other_words(column: str) -> tuple[Key, str]:
    """For names such as "Males tested" and "Males dead"."""
    counting = [word for word in column.split() if kind_of(word) in COUNT_KINDS]
    label = " ".join(word for word in column.split() if word not in counting)
    is_label = counting and kind_of(label) in {"unknown", "category", "group"} and label
    return (((LABEL, label),), " ".join(counting).capitalize()) if is_label else ((), column)


def _is_row_total(table: Table, place: int, sets: Sets) -> bool:
    """Whether a column called a total only adds up others in its row."""
    meaning = header_meaning(table.columns[place])
    if not meaning.tokens & words.TOTAL:
        return False

    def adds_up(row: Row, stem: str) -> bool:
        cells = [row[members[stem]] for members in sets.values() if stem in members]
        return row[place] == str(sum(int(cell) for cell in cells if cell.isdecimal()))

    stems = next(iter(sets.values()), {})
    return meaning.kind in RESULT_KINDS or any(all(adds_up(row, stem) for row in table.rows) for stem in stems)


def _stacked(table: Table, sets: Sets, shared: list[int], varying: list[str], stems: list[str]) -> LongTable:
    stride = 10 ** (len(str(max([*table.lines, *(line for line, _ in table.totals)], default=0))) + 1)
    kept = tuple(table.columns[place] for place in shared)
    renamed = ["End" if name == TIME and START in varying else name for name in varying]
    added = unique_names([*dict.fromkeys([*kept, *stems]), *renamed])[len({*kept, *stems}) :]
    origins: dict[tuple[int, str], str] = {}
    rows, totals, untested = {}, [], []
    failed_units: set[int] = set()
    # A dash is a result where a plus is one too.
    has_plus, is_staircase = any("+" in row for row in table.rows), varying == [_SHOT]
    no_results = {""} if is_staircase else _NOT_TESTED - {"-"} if has_plus else _NOT_TESTED
    says_failed = cache(lambda cell: means_failed(outcome_key(cell)))
    for number, (key, members) in enumerate(sets.items(), 1):
        origins |= {(number, stem): table.columns[place] for stem, place in members.items()}
        own = tuple(dict(key).get(name, "") for name in varying)
        counting = (stem for stem in members if stem == VALUE or kind_of(stem) in COUNT_KINDS)
        results = [members[stem] for stem in (members if len(members) == 1 else counting)]

        def rearranged(row: Row, own: Row = own, members: dict[str, int] = members) -> Row:
            return (*(row[p] for p in shared), *own, *(row[members[s]] if s in members else "" for s in stems))

        for line, row in zip(table.lines, table.rows, strict=True):
            if not all(fold(row[place]).replace("/", " ") in no_results for place in results):
                rows[number * stride + line] = rearranged(row)
                if TIME in varying and results and says_failed(row[results[-1]]):
                    failed_units.add(line)
            elif line not in failed_units and (shared or any(row[place] for place in members.values())):
                untested.append(f"{quote(table.columns[results[-1]])} on line {line}")
        totals += [(number * stride + line, rearranged(row + ("",) * len(kept))) for line, row in table.totals]
    first = table.lines[0] if table.lines else 0
    numbering = (
        f"Each line holds up to {len(sets)} groups, one for each {quoted(added) or 'set of columns'}. They are "
        f"numbered apart: those of line {first} are lines {stride + first}, {2 * stride + first} and so on."
    )
    notes = [Note(numbering, is_quiet=True)]
    if untested and not is_staircase:
        notes.insert(0, Note(f"No result was taken as not tested, for {listing(untested)}. If none failed, enter 0."))
    labels = {
        stem: f"each of {listing(quote(column) for (_, each), column in origins.items() if each == stem)}"
        for stem in stems
    }
    for column, name in zip(added, varying, strict=True):
        cells = dict.fromkeys(quote(cell) for key in sets for each, cell in key if each == name)
        labels[column] = f"the row of headings ({listing(cells)})"
    units, names = dict(table.units), next(iter(sets.values()))
    units |= {stem: units[table.columns[place]] for stem, place in names.items() if table.columns[place] in units}
    long = replace(table, columns=unique_names((*kept, *added, *stems)), units=tuple(units.items()))
    long = replace(long, rows=tuple(rows.values()), lines=tuple(rows), totals=tuple(totals))
    return LongTable(long, (), tuple(notes), stride, origins, labels, _parts(table, sets), kept, added)
