import random

from railplan.core.deadline import Deadline
from railplan.planning.crew.districts.inputs.from_extract import read_districts
from railplan.planning.crew.districts.model.flow_program import FlowProgram
from railplan.planning.crew.districts.model.matching import match_chains
from railplan.planning.crew.districts.model.network import ConnectionNetwork
from tests.planning.crew.cases import DAY, crew, crew_extract, movements_of, pool
from tests.small_extracts import train


def test_legs_are_not_split_between_pools_that_cost_the_same():
    draw = random.Random(0)
    trains = [train(f"{a}{n}", a, b, draw.randrange(DAY), 300) for n in range(8) for a, b in ("HA", "AH")]
    crews = [crew(f"{home}{n}", home, pool_id=home) for home in "HA" for n in range(13)]
    extract = crew_extract(trains, crews, crew_pools=[pool(home, home) for home in "HA"])
    (district,), _ = read_districts(extract, movements_of(extract))
    network = ConnectionNetwork(district)
    program = FlowProgram(network, match_chains(network)[1], Deadline())
    program.solve(network.planning_costs())
    assert len(set(network.head[program.used_arcs()].tolist())) == len(district.legs) + 1  # and the finish
