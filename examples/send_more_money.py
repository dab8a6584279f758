"""SEND + MORE = MONEY: give each letter its own digit so that the sum is right."""

import arcwise as aw


def build(first: str, second: str, total: str):
    """Return the model, and the three words as numbers."""
    model = aw.Model()
    words = (first, second, total)
    digit = model.int_vars(set("".join(words)), 0, 9, name="digit")
    a, b, c = (
        sum(10**place * digit[letter] for place, letter in enumerate(reversed(word)))
        for word in words
    )
    model.add(aw.all_different(digit.values()), a + b == c)
    model.add(digit[word[0]] != 0 for word in words)
    return model, (a, b, c)


def main() -> None:
    model, numbers = build("SEND", "MORE", "MONEY")
    for solution in model.solutions():
        print("{} + {} = {}".format(*solution[numbers]))


if __name__ == "__main__":
    main()
