"""The heuristics for one line: beam search, iterated greedy, annealing and or-opt."""
