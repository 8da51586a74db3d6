"""The market written a second time, in cvxpy, from the paper's equations.

Nothing is pooled, and the nadir is a true cone that Clarabel solves. For the ramps that works too:
if EFR meets e of the loss and PFR meets p, the masses give at most T_EFR e²/2 EFR + T_PFR p²/2 PFR,
and the best split is what they really give. The integer form, for HiGHS, samples the ramps instead.
"""

from collections import defaultdict

import cvxpy as cp
import numpy as np

OVER = "over_"


class ConeMarket:
    """Power is in multiples of the largest rating, which keeps the cones well scaled."""

    def __init__(self, system, integer=False):
        self.system, self.integer, self.hours = system, integer, system.hours
        self.groups = [group for group in system.groups if group.count]
        self.base = max(group.max_mw for group in self.groups)
        self.limits = {"": system.frequency}
        if system.over_frequency is not None:
            self.limits[OVER] = system.over_frequency
        self.rows, self.priced, self.costs, self.supply = [], {}, [], defaultdict(list)
        self.loss = {market: cp.Parameter(self.hours) for market in self.limits}

        for group in self.groups:
            if group.kind != "load":
                getattr(self, f"_{group.kind}")(group)
        demand, unserved = system.profiles.demand_mw / self.base, self._amount()
        self._sell("energy", unserved, system.market.value_of_lost_load)
        self.priced["energy_price"] = demand - self._total("energy") == 0
        self.rows.append(unserved <= demand)
        for market, limits in self.limits.items():
            self._secure(market, limits)
        objective = cp.Minimize(sum(self.costs))
        self.problem = cp.Problem(objective, [*self.rows, *self.priced.values()])

    def secured_mw(self):
        """The largest loss that is possible in each hour, for each market."""
        kinds = {"": ("thermal", "renewable", "storage"), OVER: ("load", "storage")}
        return {
            market: np.max(
                [self.system.unit_limit_mw(g) * (g.kind in kinds[market]) for g in self.groups], 0
            )
            for market in self.limits
        }

    def solve(self, losses):
        """The least cost for each market's losses in MW, or infinity if they cannot be secured."""
        for market, loss in self.loss.items():
            loss.value = np.asarray(losses[market]) / self.base
        if self.integer:
            self.problem.solve(cp.HIGHS, mip_rel_gap=1e-5)
        else:
            self.problem.solve(cp.CLARABEL)
        return self.problem.value * self.base

    def price(self, column):
        """A series of duals from the last solve, by its name in the results."""
        return self.priced[column].dual_value

    def _amount(self):
        return cp.Variable(self.hours, nonneg=True)

    def _units(self):
        units = cp.Variable(self.hours, integer=self.integer)
        self.rows.append(units >= 0)
        return units

    def _sell(self, product, amount, offer):
        self.supply[product].append(amount)
        self.costs.append(offer * cp.sum(amount))

    def _total(self, product):
        return sum(self.supply[product], cp.Constant(np.zeros(self.hours)))

    def _respond(self, group, market, units, room):
        if group.efr_mw or group.pfr_mw:
            held, most = self._amount(), (group.efr_mw + group.pfr_mw) / self.base
            self.rows += [held <= most * units, held <= room]
            self._sell(market + ("efr" if group.efr_mw else "pfr"), held, group.response_offer)

    def _spin(self, group, on):
        self.rows.append(on == group.count if group.must_run else on <= group.count)
        self._sell("inertia", group.inertia_mws / self.base * on, group.inertia_offer)

    def _condenser(self, group):
        on = self._units()
        self._spin(group, on)
        if self.hours > 1:
            starts, stops = (cp.Variable(self.hours - 1, nonneg=True) for _ in range(2))
            age = np.subtract.outer(np.arange(self.hours - 1), np.arange(self.hours - 1))
            up = (age >= 0) & (age < group.min_up_h)
            down = (age >= 0) & (age < group.min_down_h + group.start_up_h)
            self.rows += [
                on[1:] - on[:-1] == starts - stops,
                up.astype(float) @ starts <= on[1:],
                down.astype(float) @ stops <= group.count - on[1:],
            ]
        return on

    def _thermal(self, group):
        on, output = self._condenser(group), self._amount()
        headroom = group.max_mw / self.base * on - output
        footroom = output - group.min_mw / self.base * on
        self.rows += [headroom >= 0, footroom >= 0]
        self._sell("energy", output, group.energy_offer)
        for market in self.limits:
            self._respond(group, market, on, footroom if market else headroom)

    def _renewable(self, group):
        output = self._amount()
        self.rows.append(output <= group.count * self.system.unit_limit_mw(group) / self.base)
        self._sell("energy", output, group.energy_offer)

    def _storage(self, group):
        rating, least = group.max_mw / self.base, group.min_mw / self.base
        discharge, charge = [(self._units(), self._amount()) for _ in range(2)]
        for units, power in (discharge, charge):
            self.rows += [power >= least * units, power <= rating * units]
        self._spin(group, discharge[0] + charge[0])
        if self.integer and not group.needs_commitment:
            self.rows.append(charge[0] == group.count * cp.Variable(self.hours, boolean=True))
        self._sell("energy", discharge[1], group.energy_offer)
        self._sell("energy", -charge[1], 0)

        size = group.count * group.storage_mwh / self.base
        flow = charge[1] * group.charge_efficiency - discharge[1] / group.discharge_efficiency
        stored = group.start_charge * size + cp.cumsum(flow)
        self.rows += [stored >= group.min_charge * size, stored <= size]
        self.rows.append(stored[-1] >= group.end_charge * size)

        for market in self.limits:
            along, against = (charge, discharge) if market else (discharge, charge)
            spare = rating * along[0] - along[1]
            swing = against[1] + (rating * against[0] if group.efr_mw else 0)
            if self.integer:
                self._respond(group, market, along[0], spare)
                self._respond(group, market, against[0], swing)
            else:
                self._respond(group, market, along[0] + against[0], spare + swing)

    def _secure(self, market, limits):
        inertia, efr, pfr, loss = (cp.Variable(self.hours) for _ in range(4))
        self.priced |= {
            f"{market}inertia_price": inertia - self._total("inertia") == 0,
            f"{market}efr_price": efr - self._total(f"{market}efr") == 0,
            f"{market}pfr_price": pfr - self._total(f"{market}pfr") == 0,
            f"{market}loss_price": self.loss[market] <= loss,
        }
        self.rows.append(inertia >= loss * limits.nominal_hz / (2 * limits.rocof_limit_hz_per_s))
        self.rows.append(efr + pfr >= loss)
        energy = 2 * limits.max_deviation_hz / limits.nominal_hz * inertia
        efr_s, pfr_s = limits.efr_delivery_s, limits.pfr_delivery_s
        if self.integer:
            self._sampled_nadir(energy, efr, pfr, loss, limits)
        elif limits.nadir_model == "cone":
            self._square_within(loss - efr, 2 * energy - efr_s * efr, pfr / pfr_s)
        else:
            parts, drawn = [], []
            for name, held, delivery_s in (("efr", efr, efr_s), ("pfr", pfr, pfr_s)):
                if self.supply[market + name]:
                    parts.append(self._amount())
                    drawn.append(self._amount())
                    self.rows.append(parts[-1] <= held)
                    self._square_within(parts[-1], 2 * drawn[-1], held / delivery_s)
            self.rows += [sum(parts) >= loss, sum(drawn) <= energy]

    def _square_within(self, side, first, second):
        """side² <= first × second, in each hour."""
        self.rows.append(cp.SOC(first + second, cp.vstack([2 * side, first - second]), axis=0))

    def _sampled_nadir(self, energy, efr, pfr, loss, limits):
        efr_s, pfr_s = limits.efr_delivery_s, limits.pfr_delivery_s
        instants = np.append(0, np.geomspace(min(efr_s, pfr_s) / 20, max(efr_s, pfr_s), 250))
        by_efr, by_pfr = (
            np.where(instants < delivery, instants**2 / (2 * delivery), instants - delivery / 2)
            for delivery in (efr_s, pfr_s)
        )
        if limits.nadir_model == "cone":
            by_efr = instants - efr_s / 2
        weights = np.column_stack([np.ones_like(instants), by_efr, by_pfr, -instants])
        self.rows.append(weights @ cp.vstack([energy, efr, pfr, loss]) >= 0)
