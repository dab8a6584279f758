"""Turns measurements into Markdown tables and verdicts."""

import math


def speedup(ours, theirs):
    """The least and the most that Arcwise's lead can be; they differ after a timeout."""
    if ours is None or theirs is None or ours.seconds is None or theirs.seconds is None:
        return 0, math.inf
    ratio = theirs.seconds / ours.seconds
    return (
        ratio if ours.status == "done" else 0,
        ratio if theirs.status == "done" else math.inf,
    )


def verdict(target, measurements):
    ours = measurements.get("arcwise")
    leads = [speedup(ours, measurements.get(peer)) for peer in target.peers]
    if any(most < target.factor for _, most in leads):
        return "missed"
    return "met" if all(least >= target.factor for least, _ in leads) else "unknown"


def speed_table(rows, results):
    lines = []
    for row in rows:
        measurements = results[row.name]
        ours = measurements.get("arcwise")
        peers = {solver: run for solver, run in measurements.items() if solver != "arcwise"}
        times = [f"{peer} {_time(run)}{_ratio(ours, run)}" for peer, run in peers.items()]
        targets = [_target(target, measurements) for target in (row.floor, row.aim)]
        lines.append([row.name, _time(ours), ", ".join(times) or "-", *targets])
    return _table(["Row", "Arcwise", "Peers (Arcwise's speed-up)", "Floor", "Aim"], lines)


def tree_table(rows, results):
    """Search effort in the rows where a peer reports it too."""
    lines = [
        [row.name, solver, f"{run.counters['nodes']:,}", f"{run.counters['failures']:,}"]
        for row in rows
        if any(run.counters for solver, run in results[row.name].items() if solver != "arcwise")
        for solver, run in results[row.name].items()
        if run.counters
    ]
    return _table(["Row", "Solver", "Nodes", "Failures"], lines)


def growth_table(growths, results):
    lines = []
    for growth in growths:
        small, large = (results[row.name].get("arcwise") for row in (growth.small, growth.large))
        time = [f"{growth.name}, time", _time(small), _time(large)]
        if not all(run and run.status == "done" for run in (small, large)):
            lines.append([*time, "-", "unknown"])
            continue
        memory = [f"{growth.name}, memory", *(f"{r.memory / 1e6:.1f} MB" for r in (small, large))]
        lines.append(time + _capped(large.seconds / small.seconds, growth.time))
        lines.append(memory + _capped(large.memory / max(small.memory, 1), growth.memory))
    return _table(["Arcwise's scaling", "Small", "Large", "Growth", "Floor"], lines)


def _capped(ratio, cap):
    return [f"{ratio:.1f}x", f"{'met' if ratio <= cap else 'missed'} (at most {cap:g}x)"]


def _target(target, measurements):
    if target is None:
        return "-"
    return f"{verdict(target, measurements)} ({target.factor:g}x {' and '.join(target.peers)})"


def _time(run):
    if run is None:
        return "-"
    if run.status == "timeout":
        return f"> {run.seconds:g} s"
    if run.status != "done":
        return run.status
    return f"{run.seconds * 1000:.1f} ms" if run.seconds < 1 else f"{run.seconds:.2f} s"


def _ratio(ours, theirs):
    least, most = speedup(ours, theirs)
    if least == most:
        return f" ({least:.2f}x)"
    if least > 0:
        return f" (> {least:.2f}x)"
    return f" (< {most:.2f}x)" if most < math.inf else ""


def _table(header, lines):
    if not lines:
        return ""
    return "\n".join(f"| {' | '.join(line)} |" for line in [header, ["---"] * len(header), *lines])
