"""A class may spare the search some children: by `allowed`, and by `profile`."""

from functools import partial
from typing import Any

from bnbexp.custom.instance import FREE, UsersInstance
from bnbexp.search.model import Model
from bnbexp.search.own_profiles import OwnProfiles


def _ask(instance: UsersInstance, method: str, *arguments: Any) -> Any:
    try:
        return getattr(instance.thing, method)(*arguments)
    except (Exception, SystemExit) as error:
        raise instance.raised(method, error) from error


class Allowed:
    """This stands around the step that fixes a child's item. It asks once for a node's children."""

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


def hold_by_profiles(model: Model, instance: UsersInstance) -> None:
    """This is `profiles: OWN`."""

    def ask(tolerance: float, root_bound: float) -> Any:
        epsilon = round(1 - tolerance, 15) if instance.maximise else tolerance
        return _ask(instance, "profile", model.data.fixed.tolist(), epsilon)

    OwnProfiles(model, ask, partial(instance.fault, "profile"))
