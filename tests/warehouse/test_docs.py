import re

import duckdb
import pytest

from railplan.warehouse.dictionary import data_dictionary
from tests.warehouse.regenerate import TABLES_PAGE

QUERIES = [
    query
    for page in ("queries.md", "warehouse.md", "../README.md")
    for query in re.findall(r"```sql\n(.*?)```", (TABLES_PAGE.parent / page).read_text(encoding="utf-8"), re.DOTALL)
]


def test_the_tables_page_is_current():
    assert TABLES_PAGE.read_text(encoding="utf-8") == data_dictionary(), "Run `python -m tests.warehouse.regenerate`."


@pytest.mark.parametrize("query", QUERIES, ids=range(len(QUERIES)))
def test_a_documented_query_gives_rows(published, passenger, monkeypatch, query):
    monkeypatch.chdir((passenger if re.search("through_stops|shortages", query) else published).path.parent)
    with duckdb.connect("plans.duckdb", read_only=True) as connection:
        assert connection.execute(query).fetchall()
