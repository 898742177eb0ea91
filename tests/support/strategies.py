"""Small instances, rich in ties, zeros and large numbers."""

from hypothesis import strategies as st

from bnbexp import Identical, Knapsack, Uniform, Unrelated

_RANGES = [(0, 3), (1, 19), (1, 19), (1, 100), (50, 100), (0, 10**10)]


@st.composite
def _source(draw):
    random = draw(st.randoms(use_true_random=True))
    low, high = random.choice(_RANGES)
    return random, lambda count: [random.randint(low, high) for _ in range(count)]


@st.composite
def knapsacks(draw, most=9):
    random, numbers = draw(_source())
    n, m = random.choice([random.randint(0, most), most]), random.randint(1, 3)
    weights = numbers(n)
    top = max(1, sum(weights) // m)
    return Knapsack(numbers(n), weights, [random.randint(0, top) for _ in range(m)])


@st.composite
def schedules(draw, problem, most=7):
    random, numbers = draw(_source())
    n, m = random.choice([random.randint(0, most), most]), random.choice([1, 2, 3, 3, 4])
    if problem == "unrelated":
        return Unrelated([numbers(m) for _ in range(n)])
    if problem == "uniform":
        return Uniform(numbers(n), [random.randint(1, 4) for _ in range(m)])
    return Identical(numbers(n), m)


PRESOLVE_TRAP = Unrelated(
    [
        [84944824815, 22938939325],
        [95639150318, 41375339565],
        [24872133301, 31539033898],
        [86775813875, 50857041583],
    ]
)


@st.composite
def at_any_scale(draw, problem):
    """Tiny, with numbers up to some power of ten, spread out or nearly tied."""
    random = draw(st.randoms(use_true_random=True))
    top, n, m = 10 ** random.randint(0, 12), random.randint(2, 5), random.randint(1, 3)
    low = random.choice([1, top // 5, max(0, top - 3)])

    def numbers(count):
        return [random.randint(low, top) for _ in range(count)]

    if problem == "knapsack":
        weights = [weight // 4 for weight in numbers(n)]
        rooms = [sum(random.sample(weights, 2)) - random.randint(0, 1) for _ in range(m)]
        return Knapsack(numbers(n), weights, [max(0, room) for room in rooms])
    if problem == "unrelated":
        return Unrelated([numbers(m) for _ in range(n)])
    speeds = [random.randint(1, 3) for _ in range(m)]
    return Uniform(numbers(n), speeds) if problem == "uniform" else Identical(numbers(n), m)


def instances(problem):
    return knapsacks() if problem == "knapsack" else schedules(problem)


orders = st.fixed_dictionaries(
    {
        "ties": st.sampled_from(["newest", "oldest"]),
        "child_order": st.sampled_from(["natural", "reversed"]),
    }
)
