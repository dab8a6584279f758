"""Quadratic assignment: put one facility on each site, with the least flow times distance."""

from checking import insist
from reading import Numbers

import arcwise as aw

CREDIT = "QAPLIB, of Burkard, Karisch and Rendl; instances by Nugent et al. and by Taillard"
ADDRESS = "https://coral.ise.lehigh.edu/data-sets/qaplib/"
INSTANCES = {"nug30": (6124, ["nug30.dat"]), "tai50a": (4938796, ["tai50a.dat"])}


def parse(text):
    numbers = Numbers(text)
    size = numbers.one()
    return numbers.matrix(size, size), numbers.matrix(size, size)


def build(problem):
    flows, distances = problem
    model = aw.Model()
    sites = model.int_vars(len(flows), 0, len(flows) - 1)
    traffic = [
        flow * aw.element(distances, (sites[source], sites[target]))
        for source, row in enumerate(flows)
        for target, flow in enumerate(row)
        if flow
    ]
    return model.add(aw.all_different(sites)).minimize(aw.sum(traffic)), sites


def check(problem, sites):
    flows, distances = problem
    facilities = range(len(flows))
    insist(sorted(sites) == list(facilities), "the sites are not a permutation")
    return sum(flows[a][b] * distances[sites[a]][sites[b]] for a in facilities for b in facilities)
