"""Rules that tie the timings of runs together: one shift for all days, and wagon transfers (Fügenschuh et al.)."""

from collections import defaultdict
from itertools import pairwise

from railplan.planning.fleet.model.variables import Variables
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
    """Wagons that arrive are taken on in time: Σ chosen[arrivals] ≤ Σ chosen[departures that suit them] + missed.

    The row is written for each arrival timing, and for each run of timings from the first or to the last.
    """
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
            count = len(arrivals)
            spans = {span for k in range(count) for span in ((k, k + 1), (0, k + 1), (k, count))}
            missed: Terms = []
            for first, end in sorted(spans):
                options = set().union(*suiting[first:end])
                if not any(options.issuperset(timings) for timings in runs_of[transfer.to_train]):
                    missed = missed or _missed(model, transfer)
                    arrives = [term for arrival in arrivals[first:end] for term in model.chosen(arrival)]
                    leaves = [term for departure in sorted(options) for term in model.chosen(departure)]
                    model.at_most(
                        "wagon_transfer",
                        arrives + times(-1, leaves + missed),
                        0,
                        (problem.movements[arrivals[first]], transfer.to_train),
                    )


def _missed(model: Variables, transfer: Transfer) -> Terms:
    if transfer.penalty is None:
        return [(1, model.breach("transfer", transfer.from_train, transfer.to_train, weight=2))]
    missed = model.variable("missed", 1, integer=False, about=(transfer.from_train, transfer.to_train))
    model.measure("transfer_penalties", [(transfer.penalty, missed)])
    return [(1, missed)]
