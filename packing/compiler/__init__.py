"""How the engines are compiled by Numba, how their machine code is kept, and how they reach their data."""
