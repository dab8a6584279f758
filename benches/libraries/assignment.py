"""Generalised assignment: give each job to one agent, within capacities and at the least cost."""

from checking import insist
from reading import Numbers

import arcwise as aw

CREDIT = "Chu and Beasley; Yagiura, Ibaraki and Glover"
ADDRESS = "http://www.al.cm.is.nagoya-u.ac.jp/~yagiura/gap/ (in gap_d.zip and gap_e.zip)"
INSTANCES = {
    "d10100": (6347, ["d10100", "d10100.txt"]),
    "e20400": (44877, ["e20400", "e20400.txt"]),
    "d30900": (54838, ["d30900", "d30900.txt"]),
}


def parse(text):
    numbers = Numbers(text)
    agents, jobs = numbers.vector(2)
    return numbers.matrix(agents, jobs), numbers.matrix(agents, jobs), numbers.vector(agents)


def build(problem):
    costs, needs, capacities = problem
    model = aw.Model()
    given = model.bool_vars((len(costs), len(costs[0])))
    model.add(aw.dot(needs[agent], given[agent]) <= most for agent, most in enumerate(capacities))
    model.add(aw.sum(candidates) == 1 for candidates in given.T)
    return model.minimize(aw.sum(given * costs)), given


def check(problem, given):
    costs, needs, capacities = problem
    shares = [[job for job, is_given in enumerate(row) if is_given] for row in given]
    done = sorted(job for share in shares for job in share)
    insist(done == list(range(len(costs[0]))), "a job is not done exactly once")
    for share, need, capacity in zip(shares, needs, capacities, strict=True):
        insist(sum(need[job] for job in share) <= capacity, "an agent is overloaded")
    return sum(costs[agent][job] for agent, share in enumerate(shares) for job in share)
