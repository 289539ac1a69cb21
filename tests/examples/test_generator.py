import pytest

import railplan
from railplan.cli.commands import generate as command
from railplan.examples.generator import KINDS, generate


def test_the_command_offers_every_kind():
    assert tuple(KINDS) == command.KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_the_seed_alone_decides_the_files(kind, tmp_path):
    def files(name, seed):
        generate(tmp_path / name, kind, 30, seed)
        return {file.name: file.read_bytes() for file in (tmp_path / name).glob("*.csv")}

    assert files("one", 1) == files("same", 1) != files("other", 2)


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_extract_is_valid(kind, tmp_path):
    generate(tmp_path, kind, 1001, seed=3)
    assert railplan.read(tmp_path)["trains"].height == 1001


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("trains", [2, 5])
def test_every_kind_has_a_plan(kind, trains, tmp_path):
    generate(tmp_path, kind, trains, seed=trains)
    plan = railplan.solve(tmp_path, settings={"assignment.target_gap": 0.1}, time_limit=5)
    assert plan["movements"]["train_id"].drop_nulls().n_unique() == trains
    assert plan.figures["units"] > 0
