import re
from pathlib import Path

from railplan.extracts.reading import read_extract
from railplan.extracts.validation import validate


def test_the_manuals_examples_are_valid(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "extracts.md").read_text(encoding="utf-8")
    stations, trains, fleet, dated_trains = re.findall(r"```csv\n(.*?)```", manual, re.DOTALL)
    for text, days in ((trains, [1, 2, 3, 4, 5]), (dated_trains, [1, 3])):
        for name, table in {"stations": stations, "trains": text, "fleet": fleet}.items():
            (tmp_path / f"{name}.csv").write_text(table)
        reading = read_extract(tmp_path)
        validate(reading)
        assert reading.extract["trains"]["days"][0].to_list() == days
