"""A shop in which a job never waits between machines."""

from itertools import accumulate

from sdst_core import Evaluator, generate, solve


class NoWait(Evaluator):
    def extend(self, front, last, job):
        """Start the job just late enough to find every machine free and set up."""
        setups = self.setup_times(last, job)
        times = self.instance.processing[job].tolist()
        # A setup that waits for the job is part of the job's way through the shop.
        held = [
            0 if early else s for s, early in zip(setups, self.instance.anticipatory, strict=True)
        ]
        ends = list(accumulate(p + s for p, s in zip(times, held, strict=True)))
        start = max(
            f + s - (end - p) for f, s, end, p in zip(front, setups, ends, times, strict=True)
        )
        return [start + end for end in ends]


if __name__ == "__main__":
    print(solve(generate(7, 3), evaluator=NoWait, bound="front"))
