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


def instances(problem):
    return knapsacks() if problem == "knapsack" else schedules(problem)


orders = st.fixed_dictionaries(
    {
        "ties": st.sampled_from(["newest", "oldest"]),
        "child_order": st.sampled_from(["natural", "reversed"]),
    }
)
