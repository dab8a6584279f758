"""Solve instances of public libraries, check each answer, and print the gaps to the best known.

The gap is 100 * (objective - best) / max(|objective|, |best|), and 100 for no answer or a wrong
one. The limit is on solving alone. Nothing is downloaded: run this on an empty folder to learn
which files to fetch, and from where. It exits with 1 if a file is missing or an answer is wrong.
"""

import argparse
import re
import sys
from pathlib import Path
from statistics import mean

import assignment
import blocking_job_shop
import fleet
import fleet_with_windows
import flexible_job_shop
import flow_shop
import knapsack
import lag_project
import large_job_shop
import layout
import project
import roster
import roster_booleans
import set_cover
import tardy_job_shop
import timetable
import tour
from checking import WrongAnswer, insist
from reading import files_by_name, read_text

import arcwise as aw
import job_shop

# A family's module has CREDIT, ADDRESS, INSTANCES (name: best known value, accepted file names),
# parse(text) -> problem, build(problem) -> (model, variables), and check(problem, their values),
# which works out the objective without the model. Every objective is minimised.
FAMILIES = {
    "roster": roster,
    "roster-booleans": roster_booleans,
    "timetable": timetable,
    "set-cover": set_cover,
    "assignment": assignment,
    "knapsack": knapsack,
    "layout": layout,
    "job-shop": job_shop,
    "large-job-shop": large_job_shop,
    "flexible-job-shop": flexible_job_shop,
    "flow-shop": flow_shop,
    "blocking-job-shop": blocking_job_shop,
    "project": project,
    "tardy-job-shop": tardy_job_shop,
    "lag-project": lag_project,
    "tour": tour,
    "fleet": fleet,
    "fleet-with-windows": fleet_with_windows,
}


def load(title, names, files):
    """The problems that can be read. For the others it says where they come from."""
    family, problems, missing = FAMILIES[title], {}, []
    for name in names:
        _, file_names = family.INSTANCES[name]
        path = next((files[f.lower()] for f in file_names if f.lower() in files), None)
        if path is None:
            missing.append(file_names[0])
            continue
        try:
            problems[name] = family.parse(read_text(path))
        except (OSError, EOFError, ValueError, LookupError, TypeError) as error:
            sys.exit(f"{path} is not the instance {name} from {family.ADDRESS}: {error!r}")
    if missing:
        source = f"  By:   {family.CREDIT}\n  From: {family.ADDRESS}"
        print(f"Missing for {title}: {', '.join(missing)}\n{source}", file=sys.stderr)
    return problems


def solve(family, problem, best, seed, args):
    """The checked objective, or None if no solution was found."""
    model, variables = family.build(problem)
    options = {"threads": args.threads, "params": {"_without": args.without}, "progress": False}
    result = model.solve(time_limit=args.limit, seed=seed, **options)
    insist(result.status != "INFEASIBLE", "called infeasible")
    insist(result.bound is None or result.bound <= best, f"the bound {result.bound} is too high")
    if not result:
        return None
    objective = family.check(problem, result[variables])
    # A model with slack variables may overstate its objective, but none may understate it.
    insist(objective <= result.objective, f"claims {result.objective}, but costs {objective}")
    return objective


def gap(objective, best):
    if objective is None:
        return 100
    return 100 * (objective - best) / max(abs(objective), abs(best))


def measure(title, name, problem, args):
    """Prints an instance's row, and returns its mean gap and whether every answer was right."""
    family = FAMILIES[title]
    best, _ = family.INSTANCES[name]
    gaps, cells, is_right = [], [], True
    for seed in range(args.seeds):
        try:
            objective = solve(family, problem, best, seed, args)
            cells.append("none" if objective is None else str(objective))
        except WrongAnswer as complaint:
            objective, is_right = None, False
            cells.append(f"**wrong: {complaint}**")
        gaps.append(gap(objective, best))
    print(f"| {title}/{name} | {best} | {', '.join(cells)} | {mean(gaps):.2f} |", flush=True)
    return mean(gaps), is_right


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files, plain or .gz, at any depth")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each solve")
    parser.add_argument("--seeds", type=int, default=3, help="how many seeds to run, from 0")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--only", default="", help="a regular expression for FAMILY/INSTANCE")
    parser.add_argument(
        "--without", nargs="+", default=[], metavar="NAME", help="techniques to switch off"
    )
    args = parser.parse_args()
    try:
        aw.Model().solve(params={"_without": args.without})
    except ValueError as error:
        parser.error(str(error))
    if not args.folder.is_dir():
        parser.error(f"{args.folder} is not a folder")
    if min(args.limit, args.seeds, args.threads) <= 0:
        parser.error("--limit, --seeds and --threads must be positive")
    try:
        args.wanted = {
            title: [name for name in family.INSTANCES if re.search(args.only, f"{title}/{name}")]
            for title, family in FAMILIES.items()
        }
    except re.error as error:
        parser.error(f"--only: {error}")
    if not any(args.wanted.values()):
        parser.error(f"--only matches nothing; the families are {', '.join(FAMILIES)}")
    return args


def main():
    args = arguments()
    files = files_by_name(args.folder)
    found = {title: load(title, names, files) for title, names in args.wanted.items()}
    if not any(found.values()):
        return 1
    is_sound = all(len(found[title]) == len(names) for title, names in args.wanted.items())
    gaps = {}
    print("| Instance | Best known | Objective for each seed | Gap, % |\n|---|---|---|---|")
    for title, problems in found.items():
        for name, problem in problems.items():
            mean_gap, is_right = measure(title, name, problem, args)
            gaps.setdefault(title, []).append(mean_gap)
            is_sound &= is_right
    print("\n| Family | Instances | Mean gap, % |\n|---|---|---|")
    for title, values in gaps.items():
        total = len(FAMILIES[title].INSTANCES)
        print(f"| {title} | {len(values)} of {total} | {mean(values):.2f} |")
    return 0 if is_sound else 1


if __name__ == "__main__":
    sys.exit(main())
