"""Check a plan against every rule in sql/audit. Nothing here is shared with the solvers."""

from collections.abc import Mapping, Sequence
from typing import Any

from railplan.core.errors import RailplanError
from railplan.core.extract import Extract
from railplan.core.stage_result import StageResult
from railplan.sql import read_folder
from railplan.warehouse.engine import identifier
from railplan.warehouse.tables import PLAN_TABLES
from railplan.warehouse.workspace import Figures, Tables, open_workspace

STAGE = "audit"
_RANGE_RULE = "fleet_ranges"
_PLACES_SHOWN = 3
# A rule's name starts with its subject, and the rule applies when the extract has that subject's table.
_SUBJECT_TABLES = {"fleet": "fleet", "fleet_through": "continuations", "crew": "crew_pools"}


class AuditError(RailplanError):
    """A plan breaks a rule. `breaches` has the places for each broken rule."""

    def __init__(self, breaches: Mapping[str, Sequence[str]]) -> None:
        self.breaches = breaches
        lines = [
            f"- {rule_in_words(rule)} Broken {len(places):,} times, such as: {'; '.join(places[:_PLACES_SHOWN])}."
            if len(places) > 1
            else f"- {rule_in_words(rule)} Broken once: {places[0]}."
            for rule, places in breaches.items()
        ]
        verdict = "The plan failed its audit and was not published. This is a fault in railplan, not in the extract."
        super().__init__("\n".join([verdict, *lines]))

    @property
    def is_of_the_crews_alone(self) -> bool:
        """The places of the rules on tables start with the table's name."""
        return all(
            (place if rule.startswith("table_") else rule).startswith("crew_")
            for rule, places in self.breaches.items()
            for place in places
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.breaches,)


def audit(extract: Extract, tables: Tables, figures: Figures, references: Tables | None = None) -> StageResult:
    """Pass a plan or raise AuditError.

    A figure that compares with another plan is checked if `references` has that plan's tables.
    Where the figures admit `range_violations`, as a what-if study may, those are counted instead.
    """
    breaches = audit_breaches(extract, tables, figures, references)
    violations = len(breaches.pop(_RANGE_RULE, [])) if figures.get("range_violations") else 0
    if breaches:
        raise AuditError(breaches)
    rules = len(_rules_for(extract))
    if not violations:
        recounted = {"range_violations": 0} if figures.get("range_violations") else {}
        return StageResult(STAGE, detail=f"all {rules} rules hold", figures=recounted)
    return StageResult(
        STAGE,
        detail=f"{rules - 1} rules hold; {violations:,} range violations",
        figures={"range_violations": violations},
        warnings=(f"Fuel or service ranges are exceeded {violations:,} times, so this plan cannot be made current.",),
    )


def audit_breaches(
    extract: Extract, tables: Tables, figures: Figures, references: Tables | None = None
) -> dict[str, list[str]]:
    """The places at which each rule is broken; empty for a valid plan."""
    rules = _rules_for(extract)
    with open_workspace(extract, tables, figures, rules.values(), references) as workspace:
        found = {rule: workspace.execute(query).fetchall() for rule, query in rules.items()}
    return {rule: sorted(str(row[0]) for row in rows) for rule, rows in found.items() if rows}


def rule_in_words(rule: str) -> str:
    return all_rules()[rule].partition("\n")[0].removeprefix("--").strip()


def all_rules() -> dict[str, str]:
    """The query of every rule, by name."""
    return {"table_keys": _keys_rule(), "table_required": _required_rule(), **read_folder("audit")}


def _rules_for(extract: Extract) -> dict[str, str]:
    absent = tuple(f"{subject}_" for subject, table in _SUBJECT_TABLES.items() if not extract.has(table))
    return {rule: query for rule, query in all_rules().items() if not rule.startswith(absent)}


def _keys_rule() -> str:
    keys = {name: ", ".join(map(identifier, table.key)) for name, table in PLAN_TABLES.items() if table.key}
    selects = [
        f"SELECT concat_ws(' ', '{name}', {key}) AS place FROM plan.{name} GROUP BY {key} HAVING count(*) > 1"
        for name, key in keys.items()
    ]
    return "-- No two rows of a plan table have the same key.\n" + " UNION ALL ".join(selects)


def _required_rule() -> str:
    selects = []
    for name, table in PLAN_TABLES.items():
        blanks = [f"if({identifier(c.name)} IS NULL, '{name}.{c.name}', NULL)" for c in table.columns if c.required]
        if blanks:
            selects.append(f"SELECT coalesce({', '.join(blanks)}) AS place FROM plan.{name} WHERE place IS NOT NULL")
    return "-- No required cell of a plan table is blank.\n" + " UNION ALL ".join(selects)
