"""Adds passenger rules to half of the planted extracts, each as tight as the planted plan allows."""

from collections import Counter, defaultdict

from tests.planning.fleet.train_order import Tie, any_order

DAY = 1440


class PassengerRules:
    def __init__(self, planted, draw):
        self.planted, self.draw, self.settings = planted, draw, planted.settings["assignment"]
        self.links, self.figures, self.is_on = {}, {}, draw.random() < 0.5
        self.units_on = defaultdict(list)
        self.turns = defaultdict(set)
        for tour in planted.tours:
            units = [(tour, index) for index in range(tour.units.total())]
            for leg, following in zip(tour.legs, tour.legs[1:] + tour.legs[:1], strict=True):
                self.units_on[leg.move] += units
                self.turns[leg.move, following.move, leg.stay].update(units)
        rules = {self._through_trains: 0.8, self._formations: 0.25, self._homes: 0.2, self._room: 0.2, self._seats: 0.2}
        for add_rule, chance in rules.items():
            if self.is_on and draw.random() < chance:
                add_rule()

    def ease(self, settings, tables):
        easings = [
            lambda: [row.update(coupling_end=None) for row in tables["stations"]],
            lambda: [row.update(home_depots=None) for row in tables["fleet"]],
            lambda: settings["assignment"].update(listed_formations=False),
            lambda: None,
        ]
        self.draw.choice(easings)()

    def _through_trains(self):
        planted, draw = self.planted, self.draw
        for row in planted.stations.values():
            row["coupling_end"] = draw.choice([None, "front", "rear"])
        for turn in self.turns:
            arrival, departure, stay = turn
            fits = arrival.kind == departure.kind == "train" and max(stay, _timetabled(turn)) < DAY
            if fits and _timetabled(turn) >= 0 and draw.random() < 0.8:
                tried = self.links | {turn: draw.random() < 0.3}
                is_exclusive = not any(all(self._changes(link, tried)) for link in tried)
                if is_exclusive and (orders := any_order(self.units_on, self._ties(tried))):
                    self.links, self.orders = tried, orders
        planted.tables["continuations"] = [
            {"from_train": a.row["train_id"], "to_train": b.row["train_id"], "reverses": reverses}
            | {"min_stop_minutes": draw.choice([0, stay])}
            for (a, b, stay), reverses in self.links.items()
        ]
        for name, row in planted.stations.items():
            stays = [turn[2] for turn in self.turns if turn[0].destination == name and turn not in self.links]
            row["min_connection_minutes"] = min([*stays, 90]) if self.links else row["min_connection_minutes"]
        if self.links:
            self.settings["change_cost"] = draw.choice([0, 0, 150])
            ends = {(at, link[at]) for link in self.links for at in range(2) if self._changes(link, self.links)[at]}
            changes = sum(planted.cycle // move.period for _, move in ends)
            self.figures |= {"composition_changes": changes, "change_cost": changes * self.settings["change_cost"]}

    def _changes(self, link, links):
        """How many units are taken off, and how many added."""
        return [
            len(self.units_on[link[side]]) - sum(len(self.turns[other]) for other in links if other[side] is link[side])
            for side in range(2)
        ]

    def _ties(self, links):
        return [
            Tie(*link[:2], frozenset(self.turns[link]), links[link], self._station(link[0])["coupling_end"])
            for link in sorted(links, key=lambda link: (-_timetabled(link), link[0].row["train_id"]))
        ]

    def _station(self, move):
        return self.planted.stations[move.destination]

    def _formations(self):
        listed = {tuple(sorted(units.items())) for move in self.planted.moves for units in (move.active, move.units)}
        self.settings["listed_formations"] = True
        self.planted.tables["consists"] = [
            {"consist_id": f"C{number}", "type_id": name, "units": units}
            for number, consist in enumerate(sorted(listed))
            for name, units in consist
        ]

    def _homes(self):
        night = 60 * self.settings.setdefault("night_hour", self.draw.randrange(24))
        name, homes = self.draw.choice(list(self.planted.fleet)), set()
        for turn, units in self.turns.items():
            move, _, stay = turn
            if any(name in tour.units for tour, _ in units):
                stands = (night - move.departure - move.minutes) % DAY < stay and turn not in self.links
                if stands or (move.kind != "train" and (night - move.departure) % DAY < move.minutes):
                    homes.add(move.destination)
        self.planted.fleet[name]["home_depots"] = sorted(homes) or ["A"]

    def _room(self):
        planted, draw = self.planted, self.draw
        station, column = draw.choice(list(planted.stations)), draw.choice(["cars", "length_metres"])
        types, standing = draw.sample(list(planted.fleet), draw.randint(1, len(planted.fleet))), Counter()
        for row in planted.fleet.values():
            row[column] = draw.choice([2, 3, 5]) * (1 if column == "cars" else 26.5)
        for (move, _, stay), units in self.turns.items():
            names = [list(tour.units.elements())[index] for tour, index in units if move.destination == station]
            room = sum(planted.fleet[name][column] for name in names if name in types)
            for arrival in range(0, planted.cycle, move.period):
                for minute in range(stay):
                    standing[(move.departure + move.minutes + arrival + minute) % planted.cycle] += room
        limit = {f"max_{column}": max(standing.values(), default=0)}
        planted.tables["station_capacity"].append({"station_id": station, "types": types} | limit)

    def _seats(self):
        planted, draw, cost = self.planted, self.draw, 0
        if self.settings["objective"] != "cost":
            return
        self.settings["shortage_cost_per_seat_distance"] = rate = draw.choice([0.02, 0.5])
        for row in planted.fleet.values():
            row["seats"] = draw.choice([100, 160])
        for move in (move for move in planted.moves if move.kind == "train"):
            move.row["passengers"] = draw.randrange(0, 400, 20)
            standing = move.row["passengers"] - sum(planted.fleet[name]["seats"] for name in move.active.elements())
            cost += max(0, standing) * move.distance * rate * (planted.cycle // move.period)
        self.figures["shortage_cost"] = cost


def _timetabled(turn):
    arrival, departure, stay = turn
    return stay + arrival.shift - departure.shift
