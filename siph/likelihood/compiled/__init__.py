"""The phase-type likelihood as compiled code: one pass forwards for its value, one backwards for the rest.

    margins    coordinates → each term's u → tables of the kernels of log Z (by `lattice`)
    nodes      the rule for the expectation over log Θ
    shared     the tables given each node, for one Θ or none; `correlated` does the same for a pair
    rows       the sum over the observations; `joint_rows` where several share their Θ

`problem` is what they read and `fields` what they write. `families` compiles the intensities and scalings.
"""
