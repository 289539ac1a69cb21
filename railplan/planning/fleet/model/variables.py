"""The variables of the assignment model, and the expressions that several rules share."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from railplan.core.deadline import Deadline
from railplan.core.errors import Cause
from railplan.planning.fleet.network.problem import AssignmentProblem
from railplan.planning.railway.consist import Consist
from railplan.planning.railway.movement import Run
from railplan.planning.railway.schedule import Schedule
from railplan.planning.railway.through import Link
from railplan.planning.solver.statement import Statement, Terms, Variable, ones

MOST_CYCLES_PER_TRIP = 10


class Broken(NamedTuple):
    """Where and by how much the nearest plan that was found breaks a rule."""

    schedule: Schedule
    culprits: tuple[str, ...]
    amount: int


Explanation = Callable[[Broken], Cause]


class Breach(NamedTuple):
    """A rule that the elastic model may break, and where. Those of the flow itself are explained together."""

    kind: str
    culprits: tuple[str, ...]
    explain: Explanation | None = None


class Variables(Statement):
    """The Pyomo model of a problem.

    works[o]      1 if option o's consist works its movement
    rides[r]      how many of ride r's commodity are idle on its movement
    stands[c][a]  how many of commodity c wait on ground arc a
    owned[c]      how many of commodity c the plan needs
    opens[m]      how often light movement m is made, where that costs something
    stays_on[l][c]  how many of commodity c stay on the train over link l
    """

    def __init__(
        self, problem: AssignmentProblem, deadline: Deadline | None = None, keeps_subjects: bool = False
    ) -> None:
        super().__init__(deadline, keeps_subjects)
        self.problem = problem
        self.breaches: list[Breach] = []
        self.plenty = sum(problem.movements[timings[0]].service.max_units for timings in problem.timings.values())
        self.plenty *= 1 + bool(problem.railway.upkeeps and problem.railway.regroups_consists)
        """More units than any sensible plan has in one place."""
        self.repeatable = set(filter(problem.is_repeatable, range(len(problem.movements))))
        self.works = self.variables("works", [1] * len(problem.options))
        most_riding = [self.plenty if ride.movement in self.repeatable else ride.most for ride in problem.rides]
        self.rides = self.variables("rides", most_riding)
        # Where single units are followed from movement to movement, they must be whole on the ground too.
        stands = iter(self.variables("stands", self._most_standing(), integer=problem.railway.regroups_consists))
        self.stands = {
            commodity: [next(stands) for _ in network.ground] for commodity, network in problem.networks.items()
        }
        owned = self.variables("owned", [self.plenty * MOST_CYCLES_PER_TRIP] * len(problem.networks))
        self.owned = dict(zip(problem.networks, owned, strict=True))
        charged = problem.charged_light_movements
        uppers = [self.plenty if index in self.repeatable else 1 for index in charged]
        self.opens = dict(zip(charged, self.variables("opens", uppers), strict=True))
        self.stays_on: dict[Link, dict[Consist, Variable]] = {link: {} for link in problem.through.links}
        for link, commodity, most in problem.stayers:
            about = (link.arrival, link.departure, commodity)
            self.stays_on[link][commodity] = self.variable("stays_on", most, about=about)

    def _most_standing(self) -> list[int]:
        """No more need wait at a station than come and go in a cycle. Tight limits make `dual_bound` tight."""
        problem, most = self.problem, []
        for commodity, network in problem.networks.items():
            calling: Counter[str] = Counter()
            for index in network.moving:
                service = problem.movements[index].service
                units = self.plenty if index in self.repeatable else service.max_units
                calling.update(dict.fromkeys((service.origin, service.destination), units // commodity.size))
            most += [min(self.plenty, calling[network.nodes[arc.tail].station]) for arc in network.ground]
        return most

    def breach(
        self, kind: str, *culprits: str, weight: float = 1, explain: Explanation | None = None, scale: float = 1
    ) -> Variable:
        """The amount by which a rule is broken. It is 0 in every valid plan. One unit counts up to `scale`."""
        self.breaches.append(Breach(kind, culprits, explain))
        amount = self.variable("breaches", self.plenty * scale, integer=False)
        self.measure("breach", [(weight / scale, amount)])
        return amount

    def chosen(self, movement: int) -> Terms:
        """1 if the run leaves at this timing."""
        return ones(self.works[option] for option in self.problem.options_of[movement])

    def active(self, movement: int, weigh: Callable[[Consist], float]) -> Terms:
        options = self.problem.options
        return [(weigh(options[option].consist), self.works[option]) for option in self.problem.options_of[movement]]

    def idle(self, movement: int, weigh: Callable[[Consist], float]) -> Terms:
        rides = self.problem.rides
        return [(weigh(rides[ride].commodity), self.rides[ride]) for ride in self.problem.rides_of[movement]]

    def made(self, movement: int) -> Terms | None:
        """How often the movement is made; None for a light move that nothing counts."""
        if self.problem.movements[movement].run:
            return self.chosen(movement)
        return [(1, self.opens[movement])] if movement in self.opens else None

    def units(self, movement: int) -> Terms:
        """All units on the movement."""
        return self.active(movement, size) + self.idle(movement, size)

    def on_run(self, run: Run, weigh: Callable[[Consist], float]) -> Terms:
        """What the run carries, at whichever timing."""
        timings = self.problem.timings[run]
        return [term for timing in timings for term in self.active(timing, weigh) + self.idle(timing, weigh)]

    def on_arcs(self, commodity: Consist, arcs: Iterable[int]) -> Terms:
        return ones(self.stands[commodity][arc] for arc in arcs)

    def carried(self, movement: int, commodity: Consist) -> Terms:
        """How many of the commodity are on the movement, active or idle."""
        terms = self.active(movement, lambda consist: self.problem.load(consist).get(commodity, 0))
        return [term for term in terms + self.idle(movement, lambda idle: idle == commodity) if term[0]]


def size(consist: Consist) -> int:
    return consist.size
