"""How a family's checker refuses an answer."""


class WrongAnswer(Exception):
    pass


def insist(holds, complaint):
    """Unlike `assert`, this stays in force under `python -O`."""
    if not holds:
        raise WrongAnswer(complaint)
