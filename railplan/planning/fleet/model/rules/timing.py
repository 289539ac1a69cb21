"""Rules that tie the timings of runs together: one daily shift, transfers (Fügenschuh et al.), through trains."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from railplan.planning.fleet.model.variables import Variables
from railplan.planning.railway.movement import Movement
from railplan.planning.railway.railway import Transfer
from railplan.planning.railway.transfers import keeps
from railplan.planning.solver.statement import Terms, times


def same_shift_every_day(model: Variables) -> None:
    """The runs of a train take the same one of its timings: chosen[day, k] = chosen[next day, k]."""
    problem = model.problem
    if not problem.railway.settings.retiming.same_every_day:
        return
    for train_id, train in problem.railway.trains.items():
        for day, next_day in pairwise(train.days):
            pairs = zip(problem.timings[train_id, day], problem.timings[train_id, next_day], strict=True)
            for timing, next_timing in list(pairs)[1:]:
                model.equal("same_shift", model.chosen(timing) + times(-1, model.chosen(next_timing)), 0)


def wagon_transfers(model: Variables) -> None:
    """Wagons that arrive are taken on in time: Σ chosen[arrivals] ≤ Σ chosen[departures that suit them] + missed."""
    problem = model.problem
    runs_of = defaultdict(list)
    for (train_id, _), timings in problem.timings.items():
        runs_of[train_id].append(timings)
    for transfer in problem.railway.transfers:
        departures = [timing for timings in runs_of[transfer.to_train] for timing in timings]
        for arrivals in runs_of[transfer.from_train]:
            suiting = [
                {
                    d
                    for d in departures
                    if keeps(problem.railway.cycle, transfer, problem.movements[a], problem.movements[d])
                }
                for a in arrivals
            ]
            missed: Terms = []
            for first, terms in _unsuited(model, arrivals, suiting, runs_of[transfer.to_train]):
                missed = missed or _missed(model, transfer)
                model.at_most("wagon_transfer", terms + times(-1, missed), 0, (first, transfer.to_train))


def through_spacing(model: Variables) -> None:
    """Shifts keep a through train's stop, and which runs it ties: Σ chosen[arrivals] ≤ Σ chosen[that suit them]."""
    problem = model.problem
    for spacing in problem.through.spacings:
        arrivals, departures = problem.timings[spacing.link.arrival], problem.timings[spacing.link.departure]
        suiting = [
            {d for d in departures if spacing.allows(problem.movements[a], problem.movements[d])} for a in arrivals
        ]
        missed: Terms = []
        for first, terms in _unsuited(model, arrivals, suiting, [departures]):
            missed = missed or [(1, model.breach("spacing", *spacing.link.trains, weight=2))]
            model.at_most("through_spacing", terms + times(-1, missed), 0, (first, spacing.link.departure))


def _unsuited(
    model: Variables, arrivals: Sequence[int], suiting: Sequence[set[int]], runs: Sequence[Sequence[int]]
) -> Iterator[tuple[Movement, Terms]]:
    """Σ chosen[arrivals] − Σ chosen[departures that suit them], unless one of the `runs` suits at every timing.

    That is for each arrival timing, and for each run of timings from the first or to the last.
    """
    count = len(arrivals)
    for first, end in sorted({span for k in range(count) for span in ((k, k + 1), (0, k + 1), (k, count))}):
        options = set().union(*suiting[first:end])
        if not any(options.issuperset(timings) for timings in runs):
            arrives = [term for arrival in arrivals[first:end] for term in model.chosen(arrival)]
            leaves = [term for departure in sorted(options) for term in model.chosen(departure)]
            yield model.problem.movements[arrivals[first]], arrives + times(-1, leaves)


def _missed(model: Variables, transfer: Transfer) -> Terms:
    if transfer.penalty is None:
        return [(1, model.breach("transfer", transfer.from_train, transfer.to_train, weight=2))]
    missed = model.variable("missed", 1, integer=False, about=(transfer.from_train, transfer.to_train))
    model.measure("transfer_penalties", [(transfer.penalty, missed)])
    return [(1, missed)]
