"""A class may spare the search some children: by `allowed`, and by `profile`."""

from collections.abc import Hashable
from typing import Any

from bnbexp.custom.instance import FREE, UsersInstance
from bnbexp.search.model import Model


def _ask(instance: UsersInstance, method: str, *arguments: Any) -> Any:
    try:
        return getattr(instance.thing, method)(*arguments)
    except (Exception, SystemExit) as error:
        raise instance.raised(method, error) from error


class Allowed:
    """Stands around the step that fixes a child's item. It asks once for a node's children."""

    def __init__(self, model: Model, instance: UsersInstance) -> None:
        self._node, self._instance = model.data, instance
        self._child = model.exchange.child[0]
        self._asked: tuple[list[int], int] | None = None
        self._choices: set[int] = set()

    def __call__(self) -> float:
        fixed, item = self._node.fixed.tolist(), int(self._child.item)
        choice, fixed[item] = fixed[item], FREE
        if self._asked != (fixed, item):
            self._choices = self._checked(_ask(self._instance, "allowed", fixed[:], item))
            self._asked = fixed, item
        return float(choice in self._choices)

    def _checked(self, answer: Any) -> set[int]:
        try:
            choices = list(answer)
            is_flags = any(type(choice).__name__ == "bool" for choice in choices)
            if not is_flags and set(choices) <= set(range(self._instance.choices)):
                return set(choices)
        except TypeError:
            pass
        except Exception as error:  # in a generator
            raise self._instance.raised("allowed", error) from error
        wanted = f"some of the choices 0 to {self._instance.choices - 1}"
        raise self._instance.fault("allowed", f"must return {wanted}, not {answer!r:.60}")


class Profiles:
    """`profiles: OWN`. Nothing is known of them, so a held node's own bound still counts."""

    def __init__(self, model: Model, instance: UsersInstance) -> None:
        self._fixed, self._instance = model.data.fixed, instance
        self._child, self._epsilon = model.exchange.child[0], 0.0
        self._opened: dict[tuple[int, Hashable], int] = {}  # the order, by depth and profile

    def begin(self, tolerance: float, root_bound: float) -> bool:
        self._epsilon = round(1 - tolerance, 15) if self._instance.maximise else tolerance
        self._opened.clear()
        return False

    def is_taken(self) -> float:
        """A child that was stopped is made again, and must not meet itself."""
        profile = _ask(self._instance, "profile", self._fixed.tolist(), self._epsilon)
        if profile is None:
            return 0.0
        key, order = (int(self._child.depth), profile), int(self._child.order)
        try:
            return float(self._opened.setdefault(key, order) != order)
        except (TypeError, ValueError):
            cause = f"must return something hashable, such as a tuple, not {profile!r:.60}"
            raise self._instance.fault("profile", cause) from None
