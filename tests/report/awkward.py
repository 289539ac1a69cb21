"""Names that a browser, a charting library or a spreadsheet would like to interpret."""

from tests.warehouse.plans import revised_triangle

TRAIN = "</script><img/src=x/onerror=alert(1)>"
STATION = '<a href="#x">Łódź & co</a>'
FORMULA = "=1+1"
ARRAY_FORMULA = "{=1+1}"
NAMES = {"out": TRAIN, "on": FORMULA, "Aston": STATION, "B": "007", "C": ARRAY_FORMULA, "Ada": "<b>Ada</b>"}


def awkward_triangle():
    return renamed(revised_triangle(), NAMES)


def renamed(case, names):
    for rows in (*case.inputs.values(), *case.plan.values()):
        for row in rows:
            row.update({column: names.get(cell, cell) for column, cell in row.items() if isinstance(cell, str)})
    return case
