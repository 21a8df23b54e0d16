"""Reinforcement-learning baselines."""
