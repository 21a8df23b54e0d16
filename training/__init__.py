"""Evaluation, evolution, reinforcement learning, metrics, the study and its reports."""
