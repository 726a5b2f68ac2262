"""The section on forecasts."""

from statistics import fmean

from ..forecast import BUFFERS, Estimate
from . import plots
from .document import Entry, Plot, Section, Table

METHODS = ("light", "shadow")


def _errors(estimates: list[Estimate], policy: str, method: str) -> list[float]:
    return [100 * estimate.error for estimate in estimates
            if (estimate.policy, estimate.method) == (policy, method)]


def _summary(errors: list[float]) -> str:
    return f"{fmean(errors):.1f}% (worst {max(errors):.1f}%)" if errors else "no rule"


def _by_policy(estimates: list[Estimate]) -> dict[str, list[str]]:
    return {policy: [_summary(_errors(estimates, policy, method)) for method in METHODS]
            for policy in dict.fromkeys(estimate.policy for estimate in estimates)}


def digest(estimates: list[Estimate]) -> list[str]:
    """For the terminal."""
    lines = [f"    {policy:24}light {light:28}shadow {shadow}"
             for policy, (light, shadow) in _by_policy(estimates).items()]
    return ["forecast: mean error", *lines] if lines else []


def section(estimates: list[Estimate]) -> Section:
    if not estimates:
        return Section("Forecasts", [])
    grid: dict[str, dict[str, plots.Panel]] = {}
    for estimate in estimates:
        workload = estimate.workload
        panel = grid.setdefault(estimate.policy, {}).setdefault(
            workload, plots.Panel(f"{estimate.policy}, {workload}", {}))
        for name, misses in [("true", estimate.true_misses),
                             (estimate.method, estimate.forecast_misses)]:
            panel.series.setdefault(name, {})[estimate.size_factor] = misses / estimate.references
    sizes = ", ".join(f"{name} {buffers:,}" for name, buffers in BUFFERS.items())
    return Section("Forecasts", [
        "Misses forecast in bpsim, against true runs at those sizes, on the four workloads of "
        f"Bächle and Schmidt. The real pools have these buffers: {sizes}.",
        Table("Mean error", ["Policy", *METHODS],
              [[policy, *map(Entry, texts)] for policy, texts in _by_policy(estimates).items()]),
        Plot("forecast", "Forecast and true miss ratios against pool size",
             plots.forecasts([list(row.values()) for row in grid.values()]))])
