"""Noise-free answers from the Fokker-Planck equation, solved on a grid.

It shares no code or method with the Brownian dynamics that it checks.
"""
