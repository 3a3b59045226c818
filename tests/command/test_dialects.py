"""Random formulas, printed as each language would. They keep their value, or are refused."""
import random

import numpy as np
import pytest
from support import ccdx, read, write

CASE = "[grid]\npoints = 8\nx = 0.5, 1.5\nperiodic = x\n[equation]\nnu = 1\n[time]\nend = 0\n"
X = 0.5 + np.arange(8) / 8
TEST, SUM, PRODUCT, SIGNED, POWER, ATOM = range(6)
NUMBERS = [2, 3, 0.5, 0.001, 10000, 1.25]

PYTHON = {
    "number": lambda n: f"{n:_}", "pi": "math.pi", "*": "*", "/": "/", "^": "**", "group": "({})",
    "sin": "math.sin({})", "abs": "abs({})", "max": "max({}, {})", "<": " < ", "!=": " != ",
    "and": "({} and {})", "or": "({} or {})", "if": "({1} if {0} else {2})",
}
DIALECTS = {
    "python": PYTHON,
    "numpy": {**PYTHON, "number": lambda n: f"{n:.3e}", "pi": "np.pi", "sin": "np.sin({})",
              "abs": "np.abs({})", "max": "np.maximum({}, {})", "and": "(({}) & ({}))",
              "or": "(({}) | ({}))", "if": "np.where({}, {}, {})"},
    "matlab": {**PYTHON, "number": str, "pi": "pi", "*": ".*", "/": "./", "^": ".^",
               "from_left": True, "sin": "sin({})", "!=": " ~= ", "and": "({} & {})",
               "or": "({} | {})", "if": "(({0}).*({1}) + ~({0}).*({2}))"},
    "fortran": {**PYTHON, "number": lambda n: random.choice([f"{n:.2f}d0", f"{n:.4f}_8",
                                                             f"{n:.3f}_dp"][n < 0.01:]),
                "pi": "pi", "sin": "dsin({})", "<": ".lt.", "!=": " /= ", "and": "({}.and.{})",
                "or": "({} .OR. {})", "if": "merge({1}, {2}, {0})"},
    "mathematica": {**PYTHON, "number": lambda n: "1*^-3" if n < 0.01 else str(n), "pi": "Pi",
                    "*": " ", "^": "^", "sin": "Sin[{}]", "abs": "Abs[{}]", "max": "Max[{}, {}]",
                    "and": "({} && {})", "or": "({} || {})", "if": "If[{}, {}, {}]"},
    "print": {**PYTHON, "number": str, "pi": "\u03c0", "*": "\u00b7", "^": "^", "group": "[{}]",
              "sin": "sin({})", "abs": "|{}|", "!=": " \u2260 ", "if": "({} ? {} : {})"},
}


class Writer:
    """Each method gives a text, how tightly it binds, and its values."""

    def __init__(self, dialect):
        self.dialect = dialect

    def operand(self, part, level):
        return part[0] if part[1] >= level else self.dialect["group"].format(part[0])

    def atom(self):
        number = random.choice(NUMBERS)
        return random.choice([("x", ATOM, X), ("x", ATOM, X), (self.dialect["pi"], ATOM, np.pi),
                              (self.dialect["number"](number), ATOM, float(number))])

    def test(self, depth):
        if depth > 1 and random.random() < 0.5:
            word, a, b = random.choice(["and", "or"]), self.test(depth - 1), self.test(depth - 1)
            return (self.dialect[word].format(a[0], b[0]), ATOM,
                    a[2] & b[2] if word == "and" else a[2] | b[2])
        sign, limit = random.choice(["<", "!="]), random.choice([0.5, 1.25])
        return (f"x{self.dialect[sign]}{self.dialect['number'](limit)}", TEST,
                X < limit if sign == "<" else X != limit)

    def power(self):
        """A chain of two, which MATLAB takes from the left and the others from the right."""
        sign, n = self.dialect["^"], random.choice([2, 3])
        if random.random() < 0.6:
            return f"x{sign}{n}", POWER, X**n
        return (f"x{sign}(1/2){sign}{n}", POWER,
                (X**0.5)**n if "from_left" in self.dialect else X**0.5**n)

    def value(self, depth):
        if depth == 0:
            return self.atom()
        a, b = self.value(depth - 1), self.value(random.randrange(depth))
        kind = random.choice(["+", "-", "*", "*", "/", "^", "negate", "sin", "abs", "max", "if"])
        if kind in "+-":
            return (f"{self.operand(a, SUM)} {kind} {self.operand(b, PRODUCT)}", SUM,
                    a[2] + b[2] if kind == "+" else a[2] - b[2])
        if kind in "*/":
            b = self.atom() if kind == "/" else b
            right = self.operand(b, POWER)
            sign = "*" if self.dialect[kind] == " " and right[0].isdigit() else self.dialect[kind]
            return (self.operand(a, PRODUCT) + sign + right, PRODUCT,
                    a[2] * b[2] if kind == "*" else a[2] / b[2])
        if kind == "negate":
            return "-" + self.operand(a, POWER), SUM, -a[2]
        if kind == "if":
            test = self.test(depth)
            text = self.dialect[kind].format(test[0], a[0], b[0])
            return text, ATOM, np.where(test[2], a[2], b[2])
        if kind == "^":
            return self.power()
        values = {"sin": np.sin(a[2]), "abs": abs(a[2]), "max": np.maximum(a[2], b[2])}[kind]
        return self.dialect[kind].format(a[0], b[0]), ATOM, values


@pytest.mark.parametrize("name", DIALECTS)
def test_a_formula_keeps_its_value_or_is_refused_with_both_readings(name, tmp_path):
    random.seed(name)
    accepted = 0
    for _ in range(40):
        text, _, values = Writer(DIALECTS[name]).value(4)
        done = ccdx("dataset", write(tmp_path, f"{CASE}[initial]\nu = {text}"), "--samples", 1,
                    "--output", tmp_path / "u.h5", "--force", status=None)
        if done.returncode == 0:
            accepted += 1
            np.testing.assert_allclose(read(tmp_path / "u.h5")["u"][0, 0], values + 0 * X,
                                       rtol=1e-11, atol=1e-11, err_msg=text)
        else:
            assert "is ambiguous: write" in done.stderr or "abs(" in done.stderr, text
    assert accepted >= (40 if name in ("python", "numpy", "fortran") else 30)
