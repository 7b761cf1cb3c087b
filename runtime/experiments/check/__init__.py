"""`check`: the search for a run that breaks a protocol. docs/check.md describes it.

call.py is the way in, and checker.py has the stages of one call.

- What is tried: a `Case` (cases.py) from a `CaseSpace` (case_space.py, graphs.py, symmetry.py, budgets.py).
- Searching: search.py shares out the effort. It explores (explore.py, cycles.py) and samples (walks.py) the
  states that model/ gives, and examiner.py has the properties (judge.py) asked of them.
- Proving: followed.py lists what the states follow, and doubts.py collects all else that a search has met.
- Running: case_simulator.py gives a case to the real `simulate`. Only that can refute.
- Telling: shrink.py makes a failure small, and story.py, explanation.py and report.py put it into words.

properties.py has the usual things to ask of a result.
"""
