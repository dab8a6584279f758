"""One module per problem: its generator, its checker and one function per solver.

A solver's function takes one instance and returns an `Outcome`. It imports its solver itself, so a
module loads with none installed. `check(instance, outcome)` says whether a returned solution is
right, and uses no solver. To add a problem, write such a module and list it in `rows.py`.
"""
