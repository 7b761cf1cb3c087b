"""A protocol as a graph of states, which can be searched without trio and without running the protocol again.

A vertex is a function of what it holds (fingerprints.py, frames.py) and of its next mail. automaton.py
remembers each step between its states (local.py, values.py), which step_runner.py runs once. hidden_state.py
watches for a protocol that breaks that rule. A `StateSpace` joins the vertices: synchronous.py with rounds,
and asynchronous.py without. There, partial_order.py leaves out orders that cannot matter, and timing.py finds
the ticks that make a run happen.
"""
