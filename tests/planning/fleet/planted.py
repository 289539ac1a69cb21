"""Small made-up extracts, each built around a valid plan and then made as tight as that plan allows."""

import math
import random
from collections import Counter, defaultdict
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from tests.planning.fleet.planted_passenger import PassengerRules
from tests.small_extracts import make_extract

DAY = 1440
UPKEEP = ("fuel", "service")


@dataclass(eq=False)
class Move:
    """A train or light move that runs every `period` minutes. `departure` is as planned, with any shift."""

    kind: str
    origin: str
    destination: str
    departure: int
    minutes: int
    distance: int
    period: int
    groups: list = field(default_factory=list)
    active: Counter = field(default_factory=Counter)
    shift: int = 0
    row: dict = field(default_factory=dict)

    @property
    def units(self):
        return sum(self.groups, Counter())


@dataclass
class Leg:
    move: Move
    departure: int
    stay: int
    stops: set


@dataclass(eq=False)
class Tour:
    """Units that stay together around a closed sequence of legs, which takes `laps` periods."""

    units: Counter
    legs: list
    laps: int


class Planted:
    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.cycle_days = 7 if self.maybe(0.25) else 1
        self.cycle, self.window = self.cycle_days * DAY, draw.choice([0, 0, 0, 10, 30])
        self.splits, self.upkeeps = self.maybe(0.4), [kind for kind in UPKEEP if self.maybe(0.35)]
        self.stations = {name: self._station(name) for name in "ABCD"[: draw.randint(2, 4)]}
        self.stations["A"] |= dict.fromkeys(self.upkeeps, True)
        self.fleet = {name: self._unit(name) for name in "XYZ"[: draw.choice([1, 2, 2, 3])]}
        self.moves, self.tours = [], []
        for _ in range(draw.randint(1, 3 if self.cycle_days == 1 else 2)):
            self._add_tour(DAY if self.cycle_days == 1 or self.maybe(0.6) else self.cycle)
        assignment = {"split_consists": self.splits, "objective": draw.choice(["cost"] * 8 + ["units", "distance"])}
        assignment |= {"single_unit_penalty": draw.choice([0] * 7 + [30])}
        assignment |= {"method": draw.choice(["auto"] * 8 + ["search", "exact"]), "target_gap": 0}
        retiming = {"window_minutes": self.window, "same_every_day": self.maybe(0.7)}
        self.settings = {"cycle_days": self.cycle_days, "assignment": assignment, "retiming": retiming}
        self.tables = {"stations": list(self.stations.values()), "fleet": list(self.fleet.values())}
        self.tables |= {"trains": self._trains(), "light_moves": self._light_moves()}
        self.tables |= {
            "consists": self._consists(),
            "station_capacity": self._capacities(),
            "transfers": self._transfers(),
        }
        self._limit_fleet()
        self._forbid_splitting()
        self.passenger = PassengerRules(self, random.Random(f"passenger {seed}"))

    def maybe(self, chance):
        return self.draw.random() < chance

    def extract(self):
        return make_extract(self.settings, **self.tables)

    def relaxed_extract(self):
        """The extract with one or two of its limits eased, so that every plan stays valid at the same cost."""
        settings, tables = deepcopy(self.settings), deepcopy(self.tables)
        easings = [
            lambda: [row.update(count=None) for row in tables["fleet"]],
            lambda: [row.update(fuel_range=None, service_range=None) for row in tables["fleet"]],
            lambda: [row.update(departure=None) for row in tables["light_moves"]],
            lambda: [row.update(can_split=True) for row in tables["stations"]],
            lambda: [row.update(fuel_minutes=0, service_minutes=0) for row in tables["stations"]],
            lambda: [row.update(fuel=True, service=True) for row in tables["stations"]],
            lambda: [row.update(max_units=None, allowed_types=None) for row in tables["trains"]],
            lambda: tables.update(station_capacity=[], transfers=[]),
            lambda: tables["light_moves"].append(self._spare_light_move()),
            lambda: settings["assignment"].update(split_consists=True),
            lambda: settings["retiming"].update(window_minutes=self.window + 15),
        ]
        for ease in self.draw.sample(easings, 2):
            ease()
        self.passenger.ease(settings, tables)
        return make_extract(settings, **tables)

    @property
    def figures(self):
        """The planted plan's value under each objective."""
        owned, cost, distance = self._owned(), 0.0, 0
        for move in self.moves:
            once = move.row.get("fixed_cost", 0) + move.row.get("cost_per_unit", 0) * move.units.total()
            once += self.settings["assignment"]["single_unit_penalty"] * (move.active.total() == 1)
            for units, rate in ((move.active, "active"), (move.units - move.active, "deadhead")):
                for unit in map(self.fleet.get, units.elements()):
                    once += (
                        move.minutes / 60 * unit[f"{rate}_cost_per_hour"] + move.distance * unit["cost_per_distance"]
                    )
            cost += once * (self.cycle // move.period)
            distance += move.distance * move.units.total() * (self.cycle // move.period)
        cost += sum(n * self.fleet[name]["ownership_cost_per_week"] * self.cycle_days / 7 for name, n in owned.items())
        return {"fleet_cost": cost, "units": owned.total(), "unit_distance": distance} | self.passenger.figures

    def plan_tables(self):
        """The planted plan, for the audit to confirm that it is one."""
        ids, rows = {}, defaultdict(list)
        for move in self.moves:
            for start in range(0, self.cycle, move.period):
                departure = (move.departure - move.shift + start) % self.cycle + move.shift
                movement_id = ids[move, departure % self.cycle] = len(ids) + 1
                rows["movements"].append(self._movement(move, movement_id, departure))
                rows["assignments"] += [
                    {
                        "movement_id": movement_id,
                        "type_id": name,
                        "active_units": move.active[name],
                        "deadhead_units": n - move.active[name],
                    }
                    for name, n in move.units.items()
                ]
        at_work = Counter()
        for number, tour in enumerate(self.tours, start=1):
            for index, name in enumerate(tour.units.elements()):
                first_row = len(rows["rotation_legs"])
                self._add_rotations(rows, ids, at_work, number, tour, name)
                moves = {movement_id: move for (move, _), movement_id in ids.items()}
                for leg in rows["rotation_legs"][first_row:] if self.passenger.links else ():
                    position = self.passenger.orders[moves[leg["movement_id"]]].index((tour, index)) + 1
                    step = {key: leg[key] for key in ("movement_id", "rotation_id", "seq")}
                    rows["positions"].append(step | {"position": position, "type_id": name})
        return {name: pl.DataFrame(its_rows, infer_schema_length=None) for name, its_rows in rows.items()}

    def _add_rotations(self, rows, ids, at_work, number, tour, name):
        period = tour.legs[0].move.period
        rotations = math.gcd(tour.laps, self.cycle // period)
        for first in range(rotations):
            rotation = {"rotation_id": len(rows["rotations"]) + 1}
            rows["rotations"].append(
                rotation | {"type_id": name, "units": tour.laps // rotations, "consist_rotation_id": number}
            )
            starts = (period * (first + k * tour.laps) for k in range(self.cycle // period // rotations))
            for seq, (minute, leg) in enumerate(
                ((s + leg.departure, leg) for s in starts for leg in tour.legs), start=1
            ):
                movement_id = ids[leg.move, minute % self.cycle]
                at_work[movement_id, name] += 1
                flags = {"active": at_work[movement_id, name] <= leg.move.active[name]} | {
                    k: k in leg.stops for k in UPKEEP
                }
                rows["rotation_legs"].append(
                    rotation | {"seq": seq, "movement_id": movement_id, "departure_minute": minute} | flags
                )

    def _movement(self, move, movement_id, departure):
        rows = self.tables["light_moves"]
        return {
            "movement_id": movement_id,
            "kind": "train" if move.kind == "train" else "light",
            "train_id": move.row.get("train_id"),
            "day": (departure - move.shift) // DAY + 1,
            "origin": move.origin,
            "destination": move.destination,
            "departure_minute": departure,
            "arrival_minute": departure + move.minutes,
            "shift_minutes": move.shift,
            "distance": float(move.distance),
            "light_move_row": next((at for at, row in enumerate(rows, start=2) if row is move.row), None),
        }

    def _station(self, name):
        draw = self.draw
        row = {"station_id": name, "min_connection_minutes": draw.choice([0, 10, 30])}
        for kind in self.upkeeps:
            row |= {kind: self.maybe(0.3), f"{kind}_minutes": draw.choice([0, 45, 120])}
        return row

    def _unit(self, name):
        draw = self.draw
        return {
            "type_id": name,
            "ownership_cost_per_week": 700 * draw.randint(5, 12),
            "active_cost_per_hour": draw.choice([0, 20, 45]),
            "deadhead_cost_per_hour": draw.choice([0, 0, 10]),
            "cost_per_distance": draw.choice([0, 0, 1]),
            "tonnage_rating": draw.choice([1000, 1500]),
            "axles": 6,
        }

    def _add_tour(self, period):
        """A tour may start by sharing a leg of an earlier one. It calls at A, which has every facility."""
        draw, names = self.draw, list(self.stations)
        units = Counter(draw.choices(list(self.fleet), k=draw.choice([1, 1, 2])))
        shareable = [move for move in self.moves if move.period == period and move.units.total() < 3]
        shared = draw.choice(shareable) if shareable and self.maybe(0.4) else None
        route = [shared.origin, shared.destination] if shared else [draw.choice(names)]
        for _ in range(draw.randint(0 if shared else 1, 2)):
            route.append(draw.choice([name for name in names if name != route[-1]]))
        route += ["A"] if self.upkeeps and "A" not in route else []
        route += [route[0]] if route[-1] != route[0] else []
        minute, legs = shared.departure if shared else draw.randrange(period), []
        for origin, destination in pairwise(route):
            if shared and not legs:
                move = shared
            else:
                kind = draw.choice(["train"] * 4 + ["timed", "any time", "any time"]) if legs else "train"
                move = Move(
                    kind, origin, destination, minute, draw.randrange(30, 330, 5), draw.randrange(20, 200, 10), period
                )
                self.moves.append(move)
            move.groups.append(units)
            station = self.stations[destination]
            stops = {kind for kind in self.upkeeps if station[kind] and (destination == "A" or self.maybe(0.5))}
            stay = max([station["min_connection_minutes"], *(station[f"{kind}_minutes"] for kind in stops)])
            legs.append(Leg(move, minute, stay + draw.choice([0, 0, 7, 60, 200]), stops))
            minute += move.minutes + legs[-1].stay
        laps = math.ceil((minute - legs[0].departure) / period)
        legs[-1].stay += legs[0].departure + laps * period - minute
        self.tours.append(Tour(units, legs, laps))

    def _trains(self):
        draw, rows = self.draw, []
        for move in (move for move in self.moves if move.kind == "train"):
            units = list((move.units if self.splits else move.groups[0]).elements())
            move.active = Counter(
                draw.sample(units, draw.choice([min(len(units), 4), draw.randint(1, min(len(units), 4))]))
            )
            move.shift = draw.choice([0, -self.window, self.window, draw.randint(-self.window, self.window)])
            rating = sum(self.fleet[name]["tonnage_rating"] for name in move.active.elements())
            move.row = {
                "train_id": f"T{len(rows) + 1}",
                **self._offer(move),
                "tonnage": rating * draw.choice([0, 0.8, 1]),
            }
            move.row |= {"allowed_types": sorted(move.active)} if self.maybe(0.3) else {}
            rows.append(move.row)
        return rows

    def _light_moves(self):
        draw, rows = self.draw, []
        for move in (move for move in self.moves if move.kind != "train"):
            move.row = self._offer(move) | {
                "fixed_cost": draw.choice([0, 0, 80]),
                "cost_per_unit": draw.choice([0, 15, 40]),
            }
            move.row |= {"departure": None, "days": None} if move.kind == "any time" else {}
            move.row |= {"allowed_types": sorted(move.units)} if self.maybe(0.2) else {}
            rows.append(move.row)
        return rows + [self._spare_light_move() for _ in range(draw.choice([0, 0, 1, 2]))]

    def _spare_light_move(self):
        draw = self.draw
        origin, destination = draw.sample(list(self.stations), 2)
        row = {"origin": origin, "destination": destination, "duration_minutes": draw.randrange(21, 200, 5)}
        return row | {"distance": draw.randrange(20, 200, 10), "fixed_cost": draw.choice([0, 300]), "cost_per_unit": 20}

    def _offer(self, move):
        timetabled = (move.departure - move.shift) % self.cycle
        return {
            "origin": move.origin,
            "destination": move.destination,
            "departure": timetabled % DAY,
            "days": None if move.period == DAY else [timetabled // DAY + 1],
            "duration_minutes": move.minutes,
            "distance": move.distance,
            "max_units": move.units.total() + self.draw.choice([0, 1, 3]),
        }

    def _consists(self):
        listed = {tuple(sorted(move.active.items())) for move in self.moves if move.active} if self.maybe(0.3) else ()
        return [
            {"consist_id": f"C{number}", "type_id": name, "units": units}
            for number, consist in enumerate(sorted(listed))
            for name, units in consist
        ]

    def _capacities(self):
        rows = []
        for name in (name for name in self.stations if self.maybe(0.15)):
            start, length = self.draw.randrange(DAY), self.draw.choice([DAY, 120, 480])
            standing = Counter()
            for tour in self.tours:
                for leg in (leg for leg in tour.legs if leg.move.destination == name):
                    for arrival in range(
                        leg.departure + leg.move.minutes, leg.departure + leg.move.minutes + self.cycle, leg.move.period
                    ):
                        for minute in range(arrival, arrival + leg.stay):
                            standing[minute % self.cycle] += tour.units.total()
            peak = max((units for minute, units in standing.items() if (minute - start) % DAY < length), default=0)
            rows.append({"station_id": name, "max_units": peak, "from_time": start, "to_time": (start + length) % DAY})
        return rows

    def _transfers(self):
        trains = [move for move in self.moves if move.kind == "train"]
        pairs = [(a, b) for a in trains for b in trains if a.destination == b.origin and a.period == b.period]
        if not pairs or not self.maybe(0.2):
            return []
        arrival, departure = self.draw.choice(pairs)
        wait = (departure.departure - arrival.departure - arrival.minutes) % arrival.period
        names = {"from_train": arrival.row["train_id"], "to_train": departure.row["train_id"]}
        return [
            names
            | {"min_minutes": max(0, wait - self.draw.choice([0, 20])), "max_minutes": wait + self.draw.choice([0, 20])}
        ]

    def _owned(self):
        return sum((Counter({name: n * tour.laps for name, n in tour.units.items()}) for tour in self.tours), Counter())

    def _limit_fleet(self):
        owned = self._owned()
        for name, unit in self.fleet.items():
            unit["count"] = self.draw.choice([owned[name], owned[name], owned[name] + 1, None])
            for kind in self.upkeeps:
                longest = max((_longest_stretch(tour, kind) for tour in self.tours if name in tour.units), default=50)
                unit[f"{kind}_range"] = longest + self.draw.choice([0, 0, 40, 300])

    def _forbid_splitting(self):
        shared = {end for move in self.moves if len(move.groups) > 1 for end in (move.origin, move.destination)}
        for name, row in self.stations.items():
            row["can_split"] = name in shared or not self.maybe(0.2)


def _longest_stretch(tour, kind):
    distance = longest = 0
    for leg in tour.legs * 2:
        distance += leg.move.distance
        if kind in leg.stops:
            distance, longest = 0, max(longest, distance)
    return longest
