import bnbexp


@bnbexp.problem("bag", maximise=True)
class Bag:
    def __init__(self, values, weights, room):
        self.n, self.values, self.weights, self.room = len(values), values, weights, room

    def evaluate(self, x):
        if sum(w * t for w, t in zip(self.weights, x, strict=True)) > self.room:
            raise ValueError("too heavy")
        return sum(v * t for v, t in zip(self.values, x, strict=True))

    def relax(self, fixed):
        if sum(w for w, t in zip(self.weights, fixed, strict=True) if t == 1) > self.room:
            return None
        return sum(v for v, t in zip(self.values, fixed, strict=True) if t), None

    def round(self, fixed, shares):
        return [int(t == 1) for t in fixed]

    def branch(self, fixed, shares):
        return list(fixed).index(-1)


@bnbexp.instance_family("bag")
def one(n, m, random):
    return Bag([3, 9, 5, 6], [2, 5, 3, 4], 7)
