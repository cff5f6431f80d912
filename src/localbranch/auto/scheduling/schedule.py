"""Who gets the next turn: a short opening, and then the prover's share and the subsolvers' gains decide."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from localbranch.auto.learned.tuning import TunedSettings
from localbranch.auto.pool import Pool
from localbranch.auto.prover import Prover
from localbranch.auto.scheduling import shares
from localbranch.auto.scheduling.bandit import Bandit
from localbranch.auto.scheduling.history import History
from localbranch.auto.subsolver import Subsolver


class Schedule:
    """It only chooses. One thread at a time may ask it."""

    def __init__(
        self,
        pool: Pool,
        provers: Sequence[Prover],
        others: Sequence[Subsolver[Any]],
        by_gain: bool = True,
        tuned: TunedSettings | None = None,
    ) -> None:
        self.pool, self.subsolvers, self._provers = pool, [*provers, *others], provers
        self._bandit, self._tuned = Bandit(len(self.subsolvers), by_gain), tuned or TunedSettings()
        self._busy: list[Subsolver[Any]] = []
        self._began, nonzeros = pool.clock.elapsed, pool.problem.matrix.nnz
        self._opening = min(shares.SHORTEST_TURN + shares.OPENING * nonzeros, shares.HEAD_START)
        if self._tuned.lean:  # the proof is the quicker, the better the solution that it begins with
            self._opening = shares.HOPELESS * self._tuned.proof_seconds
        self.prover_opens = nonzeros <= shares.TINY or not pool.problem.integers.size
        self._owed = shares.SHORTEST_TURN if self.prover_opens else 0.0  # to the prover, on one core
        self._searched = self._gained_at = 0.0  # the subsolvers' seconds, now and at their last gain
        self._gains = History(0.0)  # theirs in all, by those seconds
        self._rewarded = dict.fromkeys(self.subsolvers, 0.0)  # how much of its gain the bandit has heard of

    @property
    def age(self) -> float:
        return self.pool.clock.elapsed - self._began

    @property
    def turn_length(self) -> float:
        if self.prover_opens:
            return shares.TURN
        return min(max(self.age / 4, shares.SHORTEST_TURN), shares.TURN)

    @property
    def stalled(self) -> bool:
        """The subsolvers have stopped gaining.

        In its root node the prover has solved no sub-MILPs yet, so there each of ours must have had a turn.
        """
        patience = max(shares.STALLED + shares.SEARCHING * self._opening, self._searched / 2)
        if self._searched - self._gained_at <= patience:
            return False
        untried = (each for each in self.subsolvers if each.length and not each.tally.calls)
        return not ((lead := self._lead) and lead.may_leap() and any(each.priority() for each in untried))

    @property
    def is_over(self) -> bool:
        """No prover is left to refute or to confirm a claim, or `infeasible` has stood for long enough."""
        pool = self.pool
        infeasible = pool.best is None and pool.infeasible_since < math.inf
        if infeasible and pool.clock.elapsed >= pool.infeasible_since + shares.SECOND_OPINION:
            return True
        return not pool.clock.remaining or ((infeasible or pool.claimed) and not self._lead)

    @property
    def is_idle(self) -> bool:
        return not self._busy

    def begin_turn(self, threads: int) -> Subsolver[Any] | None:
        """From two threads on, the prover has one to itself."""
        lead = self._lead
        idle_lead = None if lead in self._busy else lead
        if (
            chosen := idle_lead
            if idle_lead and (threads > 1 or self._owed > 0)
            else self._other(lead) or idle_lead
        ):
            self._busy.append(chosen)
        return chosen

    def end_turn(self, subsolver: Subsolver[Any], seconds: float) -> None:
        self._busy.remove(subsolver)
        tally, lead = subsolver.tally, self._lead
        tally.calls += 1
        tally.seconds += seconds
        gain, self._rewarded[subsolver] = tally.gain - self._rewarded[subsolver], tally.gain
        if subsolver is lead:
            self._owed -= seconds
        else:
            self._searched += seconds
            if (
                gain
                or not self.pool.best
                or (subsolver.priority() >= shares.URGENT and not self.pool.has_the_lp)
            ):
                self._gained_at = self._searched
            self._gains.add(self._searched, self._gains.latest + gain)
            least = shares.SMALL_GAIN * self._left_to_gain()
            self._bandit.learn(self.subsolvers.index(subsolver), gain, seconds, self.age, least)
        opening = self._opening * (1 if self.pool.best else shares.SEARCHING)
        if lead and (self.age > opening or subsolver is lead):
            self._owed += seconds * self._share_of(lead)

    @property
    def _lead(self) -> Prover | None:
        """The first that is still at work. One whose word would be no proof takes turns with the next."""
        able = [prover for prover in self._provers if not prover.finished]
        return min(able, key=lambda each: 0 if able[0].trusted else each.tally.seconds, default=None)

    def _share_of(self, lead: Prover) -> float:
        best, misguided = self.pool.best, self._misguided
        guided = self.pool.prediction is not None and not misguided and not self._tuned.provable
        if best and lead.tally.seconds < shares.FORESIGHT * self._tuned.proof_seconds:
            return shares.HOPEFUL
        if best is None:
            share = shares.RACING
        elif self._gains.latest - self._gains.halfway > shares.LEAP * abs(best.objective):
            share = shares.HOPELESS
        elif lead.is_closing() or self.stalled or (lead.is_young() and not guided):
            share = shares.HOPEFUL
        elif lead.may_leap() and not guided:  # a prediction leaps sooner
            share = float(np.interp(self.pool.gap, (0, shares.WIDE), (shares.HOPEFUL, shares.RACING)))
        else:
            share = shares.HOPELESS
        odds = share / (1 - share) * (1.0 if misguided and lead.may_leap() else self._habit(lead))
        return odds / (1 + odds)

    @property
    def _misguided(self) -> bool:
        """The subsolvers have had their chance, and the gap is far above this family's usual."""
        tuned = self._tuned
        is_due = self._searched > shares.LEAP * tuned.seconds > 0
        return is_due and min(self.pool.gap, 1.0) > shares.FORESIGHT * max(tuned.gap, shares.SMALL_GAIN)

    def _other(self, lead: Prover | None) -> Subsolver[Any] | None:
        priorities = [
            0.0
            if each is lead or (each.exclusive and each in self._busy)
            else each.priority() * self._habit(each)
            for each in self.subsolvers
        ]
        if self.age < self._opening / (shares.SEARCHING if self.pool.best else 1):
            quick = [
                each.opens * priority for each, priority in zip(self.subsolvers, priorities, strict=True)
            ]
            priorities = quick if any(quick) else priorities
        if not any(priorities):
            return None
        pending = [(self._busy.count(each) + 0.5) * each.length for each in self.subsolvers]
        return self.subsolvers[self._bandit.choose(priorities, pending)]

    def _habit(self, subsolver: Subsolver[Any]) -> float:
        """A factor that earlier runs taught. It fades once a run is longer than they were."""
        tuned = self._tuned
        factor = (tuned.shares if self.pool.best else tuned.racing).get(subsolver.tally.name, 1.0)
        return float(factor ** min(1.0, tuned.seconds / max(self.age, 1e-9)))

    def _left_to_gain(self) -> float:
        best, bound = self.pool.best, self.pool.bound
        return min(abs(best.objective - bound), abs(best.objective)) if best and bound is not None else 0.0
