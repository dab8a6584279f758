"""A model as plain data, and the Arcwise program that states it.

A term is an integer or a tuple of an operation and its arguments, among which lists hold terms.
"""

from dataclasses import dataclass, field

_TASKS = "[task(*it) for it in {}]"
TEMPLATES = {
    "var": "x[{}]",
    "dot": "aw.dot({}, {})",
    **{op: f"(aw.sum([{{}}]) {op} {{}})" for op in "* // % ** == != < <= > >=".split()},
    **{name: f"aw.{name}({{}}, {{}})" for name in "trunc_div trunc_mod count inverse".split()},
    **{name: f"aw.{name}({{}}, {{}})" for name in "implies value_precede".split()},
    **{name: f"aw.{name}({{}})" for name in "min max n_values not_ all_of any_of".split()},
    **{name: f"aw.{name}({{}})" for name in "all_equal circuit subcircuit".split()},
    "abs": "abs(aw.sum([{}]))",
    "if_then_else": "aw.if_then_else({}, {}, {})",
    "element": "aw.element([aw.sum([it]) for it in {}], aw.sum([{}]))",
    "look_up": "aw.element(dict(zip({}, {})), aw.sum([{}]), default={})",
    "is_in": "aw.sum([{}]).is_in({})",
    "all_different": "aw.all_different({}, except_values={}, level={})",
    "increasing": "aw.increasing({}, strict={})",
    "lex_less": "aw.lex_less({}, {}, strict={})",
    "table": "aw.table({}, [[aw.ANY if v is None else v for v in r] for r in {}], forbidden={})",
    "predicate": "aw.predicate(lambda *values: sum(values) % {1} != {2}, *{0})",
    "cardinality": "aw.cardinality({}, dict(zip({}, {})))",
    "bin_packing": "aw.bin_packing({}, {}, {})",
    "regular": "aw.regular({}, {}, 0, {})",
    "before": "task(*{}).before(task(*{}), gap={})",
    "makespan": f"aw.makespan({_TASKS})",
    "no_overlap": f"aw.no_overlap({_TASKS}, strict={{}})",
    "cumulative": f"aw.cumulative({_TASKS}, {{}}, {{}})",
    "no_overlap_2d": f"aw.no_overlap_2d({_TASKS}, {_TASKS})",
}
PRELUDE = """import arcwise as aw
model = aw.Model()
def task(start, duration, present):
    return model.task(start, duration, present=present)
"""


@dataclass
class Case:
    domains: list = field(default_factory=list)  # each a range, a list of values, or `bool`
    constraints: list = field(default_factory=list)
    objective: object = None  # minimised
    projection: list | None = None  # given if the solutions are to be counted

    def program(self):
        lines = [declaration(self.domains)]
        lines += (f"model.add({source(constraint)})" for constraint in self.constraints)
        if self.objective is not None:
            lines.append(f"model.minimize({source(self.objective)})")
        return PRELUDE + "\n".join(lines)


def declaration(domains):
    made = ("model.bool_var()" if it is bool else f"model.var({it})" for it in domains)
    return f"x = [{', '.join(made)}]"


def source(term, templates=TEMPLATES):
    if isinstance(term, tuple):
        return templates[term[0]].format(*(source(it, templates) for it in term[1:]))
    if isinstance(term, list):
        return f"[{', '.join(source(it, templates) for it in term)}]"
    return repr(term)
