"""This module holds nodes by a user's profile, which comes from a profile rule or from a problem's
class.
"""

from collections.abc import Callable, Hashable

from bnbexp.search.model import Model


class OwnProfiles:
    """Nothing is known of such a profile, so a held node's own bound still counts.

    `ask` gets the tolerance and the root's bound, and returns the profile of the child in hand.
    `fault` makes the error for an answer that is wrong.
    """

    def __init__(
        self,
        model: Model,
        ask: Callable[[float, float], Hashable],
        fault: Callable[[str], Exception],
    ) -> None:
        self._child, self._ask, self._fault = model.exchange.child[0], ask, fault
        self._scale = (0.0, 0.0)
        self._opened: dict[tuple[int, Hashable], int] = {}  # the order, by depth and profile
        model.steps.plain["hold"], model.set_profiles = self._is_taken, self._begin

    def _begin(self, tolerance: float, root_cost: float) -> bool:
        self._scale = tolerance, float(self._child.sign * root_cost)
        self._opened.clear()
        return False

    def _is_taken(self) -> float:
        """A child that was stopped is made again, and must not meet itself."""
        if (profile := self._ask(*self._scale)) is None:
            return 0.0
        key, order = (int(self._child.depth), profile), int(self._child.order)
        try:
            return float(self._opened.setdefault(key, order) != order)
        except (TypeError, ValueError):
            cause = f"must return something hashable, such as a tuple, not {profile!r:.60}"
            raise self._fault(cause) from None
