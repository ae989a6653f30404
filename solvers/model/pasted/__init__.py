"""What people paste from papers and programs, rewritten in the plain notation.

A rewriting acts only on what the plain notation would refuse, so no plain text changes its meaning.
"""
