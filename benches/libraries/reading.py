"""Find instance files beneath a folder, and read them."""

import gzip
import re


def files_by_name(folder):
    """Keys are NAME and FOLDER/NAME, in lower case and without any `.gz`."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {
        name.lower().removesuffix(".gz"): path
        for path in files
        for name in (path.name, f"{path.absolute().parent.name}/{path.name}")
    }


def read_text(path):
    with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rt", encoding="utf-8") as f:
        return f.read()


def integer_rows(text):
    """The lines that hold integers and nothing else."""
    rows = filter(None, map(str.split, text.splitlines()))
    is_integer = re.compile(r"-?\d+").fullmatch
    return [list(map(int, row)) for row in rows if all(map(is_integer, row))]


class Numbers:
    """The integers of a text in turn, however its lines are broken."""

    def __init__(self, text):
        self.words, self.used = text.split(), 0

    def vector(self, length):
        start, self.used = self.used, self.used + length
        if self.used > len(self.words):
            raise ValueError("the file ends early")
        return [int(word) for word in self.words[start : self.used]]

    def matrix(self, height, width):
        return [self.vector(width) for _ in range(height)]

    def one(self):
        return self.vector(1)[0]
