"""A protocol as a graph of states, which can be searched without trio and without running the protocol again.

A vertex is a function of what it has received. So its state (local.py, values.py) is named by its history,
and automaton.py remembers each step, which memory.py runs once. hidden.py watches for a protocol that breaks
that rule. A `World` (world.py) joins the vertices: synchronous.py with rounds, and asynchronous.py without.
There, commuting.py leaves out orders that cannot matter, and timing.py finds the ticks that make a run
happen.
"""
