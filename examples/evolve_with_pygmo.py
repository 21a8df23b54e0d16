"""Evolve eHHs with pygmo itself: one of its own algorithms, then one of the paper's models, on one population."""

import pygmo as pg

import binpack2d
from binpack2d.training.evolution.models import EHHSPEA2

problem = binpack2d.EHHProblem(heuristics="8,21,29,32", sample=52)  # 52 of the generated instances
population = pg.population(problem, size=24, b=pg.member_bfe(), seed=0)

for algorithm in (pg.nsga2(gen=5, seed=0), EHHSPEA2(gen=5, seed=0)):
    population = pg.algorithm(algorithm).evolve(population)
    print(pg.algorithm(algorithm).get_name(), pg.hypervolume(population.get_f()).compute([1, 1]))

least_waste = population.get_f()[:, 0].argmin()
print(problem.decode(population.get_x()[least_waste]))
