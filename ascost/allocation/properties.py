"""Tests of a rule on one game, each with the evidence for its verdict. Groups go by position."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ascost.allocation.game import NOISE, Array, Games, ratio, single_game
from ascost.allocation.rules import Rule
from ascost.allocation.subsidy import cross_subsidy


@dataclass(frozen=True)
class Efficiency:
    """Whether the payments add up to the bill."""

    holds: bool
    collected: float
    bill: float


@dataclass(frozen=True)
class Rationality:
    """Whether no coalition pays more than it would alone. If one does, this is the worst."""

    holds: bool
    members: tuple[int, ...] = ()
    pays: float = 0.0
    alone: float = 0.0


@dataclass(frozen=True)
class Consistency:
    """Whether the others' payments stay as they are when any one player pays and leaves.

    If not, this is the largest change: when a player of group `leaver` goes, each player of
    group `affected` pays `after` in place of `before`.
    """

    holds: bool
    leaver: int | None = None
    affected: int | None = None
    before: float = 0.0
    after: float = 0.0


def check_efficiency(rule: Rule, costs: ArrayLike, counts: ArrayLike) -> Efficiency:
    """Does the rule collect the bill, (44)?"""
    game = single_game(costs, counts)
    collected, bill = float(rule(game.costs, game.counts) @ game.counts), game.bill.item()
    return Efficiency(abs(collected - bill) <= NOISE * bill, collected, bill)


def check_rationality(rule: Rule, costs: ArrayLike, counts: ArrayLike) -> Rationality:
    """Does every coalition pay at most its stand-alone cost, (49)?"""
    game = single_game(costs, counts)
    subsidy = cross_subsidy(game.costs, game.counts, rule(game.costs, game.counts))
    if not subsidy.amount:
        return Rationality(holds=True)
    alone = float(subsidy.coalition_cost)
    members = np.flatnonzero((game.counts > 0) & (game.costs <= alone))
    return Rationality(False, tuple(members.tolist()), alone + float(subsidy.amount), alone)


def check_consistency(rule: Rule, costs: ArrayLike, counts: ArrayLike) -> Consistency:
    """Does the rule give the same payments in each reduced game of Davis and Maschler?"""
    game = single_game(costs, counts)
    return max(
        _changes(rule, game),
        key=lambda change: abs(change.after - change.before),
        default=Consistency(holds=True),
    )


def _changes(rule: Rule, game: Games) -> Iterator[Consistency]:
    """For each player that could leave, the largest change to another's payment, if any."""
    before = rule(game.costs, game.counts)
    for leaver in np.flatnonzero(game.counts >= 1).tolist():
        rest = _reduced(game, leaver, before[leaver])
        after = _share_remainder(rule, rest, game.bill - before[leaver])
        change = np.abs(after - before) * (rest.counts > 0)
        group = int(change.argmax())
        if change[group] > NOISE * game.bill.item():
            yield Consistency(False, leaver, group, float(before[group]), float(after[group]))


def _reduced(game: Games, leaver: int, payment: float) -> Games:
    """The others' game: each may stand alone, or serve the leaver too and take its payment."""
    with_leaver = np.maximum(game.costs, game.costs[leaver]) - payment
    counts = game.counts - (np.arange(len(game.counts)) == leaver)
    return Games.of(np.clip(with_leaver, 0.0, game.costs), counts)


def _share_remainder(rule: Rule, rest: Games, remainder: Array) -> Array:
    """The rule's payments in a reduced game, whose players owe all that the leaver left unpaid.

    That is more than their own bill only if the leaver paid less than the layer that it alone
    needs, which the proportional rule allows. They then owe the rest in the same proportions.
    """
    return rule(rest.costs, rest.counts) * ratio(remainder, rest.bill)
