"""All that the paper lacks. choice.py picks the walk and the sweep that some options ask for.

- Other walks: moves.py for mass and weights, heated_walk.py for unequal seeds, and chebyshev.py for √t steps.
- Other sweeps: threshold_sweep.py, keyed_sweep.py for weights, and connected.py.
- Several walks in one run: attempts.py, for search.py and sparse_cut.py; several_seeds.py and backbone.py.
- The paper's rival: pagerank_sweep.py.
"""
