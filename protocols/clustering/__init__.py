"""Chung and Simpson's local clustering by heat kernel pagerank, as vertex programs.

==========================================  ================================================
The paper                                   The function
==========================================  ================================================
Algorithm 1, lines 1 to 3: r, K and p_k     `rules.parameters.plan_tokens`
Algorithm 1, lines 4 to 15: the walk        `algorithm_1.walk_tokens` and `move_tokens`
Algorithm 2                                 `algorithm_2.local_cluster`
Algorithm 2, line 1: t                      `rules.parameters.diffusion_time`
Algorithm 2, lines 3 to 5: the sweep        `sweep.paper_sweep`
Phase 1: the order π                        `phase_1.learn_order`
Phase 2: the Distributed Sweep Algorithm    `phase_2.upcast_sweep`
Phase 2 under a limit on size or volume     `phase_2.sequential_sweep`
The recurrences for the cut and the volume  `rules.cuts.Prefix.extended`
==========================================  ================================================

pieces.py has the public `plan_walk`, `token_walk` and `sweep_cut`. They check what they are given, and
choose between the paper's form and one of `variants/`, which has all that the paper lacks. `messages/` has
the forms in which things fit on an edge. docs/algorithm.md gives the reason for each departure.
"""
