"""Job shops with a choice of machines. The best known makespans are from OptalCP's benchmarks."""

import shops
from reading import Numbers

CREDIT = "Brandimarte; Dauzère-Pérès and Paulli; Behnke and Geiger"
ADDRESS = "https://github.com/ScheduleOpt/optalcp-benchmarks, in benchmarks/flexible-jobshop/data"
INSTANCES = {
    "mk10": (195, ["Mk10.fjs"]),
    "dauzere-15a": (2162, ["15a.fjs", "dauzere-15a.fjs"]),
    "behnke56": (387, ["Behnke56.fjs"]),
}

build, check = shops.build, shops.check


def parse(text):
    # The first line ends with the mean number of choices, which need not be an integer.
    head, _, body = text.lstrip().partition("\n")
    numbers = Numbers(body)

    def job():
        return [dict(numbers.matrix(numbers.one(), 2)) for _ in range(numbers.one())]

    return [job() for _ in range(int(head.split()[0]))]
