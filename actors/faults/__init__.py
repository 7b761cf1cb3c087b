"""All that makes a run differ from vertices that start at once and links that are on time.

plan.py says what is to go wrong. The network knows only `Environment`, in environment.py.
"""
