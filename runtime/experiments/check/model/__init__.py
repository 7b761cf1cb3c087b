"""A protocol as a graph of states, which can be searched without trio and without running the protocol again.

A vertex is a function of what it has received. So vertices.py names each state of a vertex by its history,
runs each step once, and remembers what it did (values.py). hidden.py watches for a protocol that breaks that
rule. A `World` (world.py) joins the vertices: synchronous.py with rounds, and asynchronous.py without. There,
commuting.py leaves out orders that cannot matter, and timing.py finds the ticks that make a run happen.
"""
