"""The volume Ω of a feasibility domain. ``docs/method.md`` gives the mathematics.

With the columns of A scaled to unit length and Q = AᵀA,

    Ω = |det A| · J,    J = (2π)^(−S/2) ∫ exp(−xᵀQx / 2) dx over x > 0.

``determinant`` finds the first factor. ``closed_form``, ``propagation`` and ``sampler`` find J.
``cone`` puts them together for one matrix, and ``stack`` for many small ones.
"""
