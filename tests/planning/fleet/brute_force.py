"""Optima of tiny daily cases by trying everything. This shares no code with the planner."""

import math
from collections import Counter
from itertools import permutations, product

from tests.small_extracts import train

DAY = 1440


def random_tour(random, count, **columns):
    """Trains that form one closed walk, so that a plan exists. Each column is a function that draws a value."""
    stations = [random.choice("ABC") for _ in range(count)]
    stations[:2] = "AB"
    return [
        train(
            f"T{index}",
            stations[index],
            stations[(index + 1) % count],
            random.randrange(0, DAY, 20),
            random.randrange(60, 700, 20),
            **{name: draw() for name, draw in columns.items()},
        )
        for index in range(count)
    ]


def units_needed(trains, counts, connection):
    """The units for so many on each train: those under way at midnight, and the least stock at each station."""
    units, events = 0, {}
    for row, count in zip(trains, counts, strict=True):
        ready = row["departure"] + row["duration_minutes"] + connection
        units += count * (ready // DAY - row["departure"] // DAY)
        events.setdefault(row["origin"], []).append((row["departure"] % DAY, 1, -count))
        events.setdefault(row["destination"], []).append((ready % DAY, 0, count))
    for changes in events.values():
        stock = lowest = 0
        for _, _, change in sorted(changes):
            stock += change
            lowest = min(lowest, stock)
        if stock:
            return math.inf
        units -= lowest
    return units


def cheapest_assignment(trains, fleet, connection):
    """Each train has one active unit that can pull it, and room for one idle unit."""
    choices = [
        [(active, idle) for active in fleet if active["tonnage_rating"] >= row["tonnage"] for idle in (None, *fleet)]
        for row in trains
    ]
    best = math.inf
    for loads in product(*choices):
        cost = 0
        for kind in fleet:
            units = units_needed(trains, [load.count(kind) for load in loads], connection)
            cost += math.inf if units > kind.get("count", 99) else units * kind["ownership_cost_per_week"] / 7
        for row, (active, idle) in zip(trains, loads, strict=True):
            rate = active["active_cost_per_hour"] + (idle["deadhead_cost_per_hour"] if idle else 0)
            cost += rate * row["duration_minutes"] / 60
        best = min(best, cost)
    return best


def fewest_units_in_range(trains, facilities, ranges):
    """The string decomposition without aggregation: every way to connect the trains, each with one unit."""
    best = math.inf
    for successor in permutations(range(len(trains))):
        pairs = [(row, trains[following]) for row, following in zip(trains, successor, strict=True)]
        if all(row["destination"] == following["origin"] for row, following in pairs) and all(
            _keeps_range(trains, successor, facilities[kind], ranges[kind]) for kind in ranges
        ):
            waits = sum((after["departure"] - row["departure"] - row["duration_minutes"]) % DAY for row, after in pairs)
            best = min(best, (waits + sum(row["duration_minutes"] for row in trains)) // DAY)
    return best


def _keeps_range(trains, successor, facilities, limit):
    for at in range(len(trains)):
        distance = trains[at]["distance"]
        while trains[at]["destination"] not in facilities and distance <= limit:
            at = successor[at]
            distance += trains[at]["distance"]
        if distance > limit:
            return False
    return True


def best_retiming(trains, window):
    """The fewest units, and the least total shift that gives them."""
    outcomes = Counter()
    for shifts in product(range(-window, window + 1), repeat=len(trains)):
        moved = [row | {"departure": row["departure"] + shift} for row, shift in zip(trains, shifts, strict=True)]
        outcomes[units_needed(moved, [1] * len(trains), 0), sum(map(abs, shifts))] += 1
    return min(outcomes)
