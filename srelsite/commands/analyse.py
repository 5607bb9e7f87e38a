"""Analyse failure files, with no database."""

import json
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

from apps.core.errors import InputError
from apps.core.formatting import MISSING, counted, significant
from apps.core.tables.reading import read_file
from apps.reliability.answer import analysed_length, answer, track_record_sentence, trend_label
from apps.reliability.effort import wording
from apps.reliability.engine.analysis import analyse
from apps.reliability.engine.effort.analysis import EffortResult, analyse_effort
from apps.reliability.engine.effort.cost import Costs, release_cost
from apps.reliability.engine.effort.plan import PlanForecast, forecast_plan, parse_plan
from apps.reliability.engine.results import AnalysisResult
from apps.reliability.engine.selection import check_choice
from apps.reliability.engine.settings import Settings
from apps.reliability.engine.transforms import View
from apps.reliability.reading import FORMS, Reading, ReadOptions, open_table, read_failures
from apps.reliability.reading.options import EFFORT_FORMS
from apps.reliability.reading.reader import LIMITS
from apps.reliability.tables import estimate_rows, in_rank_order
from apps.reliability.units import Units

_COVARIATE_MODELS_SHOWN = 5


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print a line of JSON for each file")
    parser.add_argument("--models", default="", metavar="A,B", help="the models to fit (default: all)")
    parser.add_argument("--objective", type=float, metavar="X", help="failures for each unit of the data")
    parser.add_argument(
        "--horizon", type=float, metavar="H", help="how far to forecast (default: a fifth of the record)"
    )
    parser.add_argument("--draws", type=int, default=Settings.draws, metavar="N", help="Monte Carlo draws")
    parser.add_argument("--seed", type=int, default=Settings.seed, metavar="S")
    parser.add_argument(
        "--fit-only", action="store_true", help="leave out draws, ranking by prediction and forecast"
    )

    choice = parser.add_argument_group("what to analyse")
    choice.add_argument("--range-start", type=float, metavar="T", help="leave out what came before")
    choice.add_argument("--range-end", type=float, metavar="T", help="leave out what came after")
    choice.add_argument("--severities", default="", metavar="A,B", help="count only these (default: all)")
    choice.add_argument("--convert", choices=["times", "counts"], help="analyse the data in this form")
    choice.add_argument("--interval", type=float, metavar="L", help="interval length for --convert counts")

    models = parser.add_argument_group("each model's estimates", "These show in the JSON.")
    models.add_argument("--mission", type=float, metavar="T", help="for reliability (default: the mean gap)")
    models.add_argument(
        "--fault-reduction",
        type=float,
        default=Settings.fault_reduction,
        metavar="B",
        help="faults removed for each failure",
    )
    models.add_argument(
        "--next-failures",
        type=int,
        default=Settings.next_failures,
        metavar="K",
        help="coming failures to time",
    )
    models.add_argument(
        "--group-size", type=int, default=Settings.group_size, metavar="K", help="for the least-squares fit"
    )
    models.add_argument("--weights", default="", metavar="A=2,B=1", help="combine these models")

    effort = parser.add_argument_group("effort and cost", "Times are in the unit of the data.")
    effort.add_argument("--effort", action="store_true", help="compare the columns of effort, as covariates")
    effort.add_argument("--plan", default="", metavar="A=500,B=80", help="forecast for these further efforts")
    effort.add_argument("--testing-cost", type=float, metavar="C", help="for each unit of testing")
    effort.add_argument("--test-failure-cost", type=float, metavar="C", help="of a failure in test")
    effort.add_argument("--field-failure-cost", type=float, metavar="C", help="of a failure in the field")

    reading = parser.add_argument_group("reading the files", "Needed only where a file leaves it open.")
    reading.add_argument("--end", metavar="T", help="when observation ended, if after the last failure")
    reading.add_argument("--start", metavar="DATE", help="when testing began, for dated failures")
    reading.add_argument("--sheet", metavar="NAME")
    reading.add_argument("--table", metavar="N", help="where several stand one below another")
    reading.add_argument("--form", choices=FORMS)
    reading.add_argument("--column", metavar="C", help="heading or number of the column of failures")
    for name, holds in (
        ("time", "intervals' ends"),
        ("length", "intervals' lengths"),
        ("severity", "severities"),
    ):
        reading.add_argument(f"--{name}-column", metavar="C", help=f"the column of {holds}, or none")
    reading.add_argument("--effort-columns", metavar="A,B", help="the columns of effort, or none")
    reading.add_argument("--effort-form", choices=EFFORT_FORMS, help="each interval's own, or running totals")
    reading.add_argument("--clock", metavar="C", help="the column of effort that is to be the time")
    reading.add_argument("--unit", help="the unit of the times, such as hours")
    reading.add_argument("--date-order", choices=["dmy", "mdy"])
    reading.add_argument("--decimal", choices=["point", "comma"])
    reading.add_argument("--delimiter", metavar="NAME", help="tab, semicolon, comma, bar or none")
    reading.add_argument("--encoding", metavar="NAME", help="such as cp1251")


def run(arguments: Namespace) -> int:
    settings, options = _settings(arguments), ReadOptions.from_mapping(vars(arguments))
    if arguments.interval is not None and arguments.convert != "counts":
        raise InputError("--interval goes with --convert counts.")
    view, status = View(kind=arguments.convert, interval=arguments.interval), 0
    plan, costs = parse_plan(arguments.plan), Costs.from_mapping(vars(arguments))
    if settings.fit_only and (plan or costs):
        raise InputError("A plan and costs need the forecast, which --fit-only leaves out.")
    for path in arguments.files:
        try:
            reading = read_failures(open_table(read_file(path, LIMITS), options), options)
            report, text = _report(reading, view, settings, plan if plan or arguments.effort else None, costs)
        except InputError as error:
            print(f"srel analyse: {path}: {error.for_command()}", file=sys.stderr)
            status = 2
            continue
        print(json.dumps(report, allow_nan=False) if arguments.json else f"{path}\n{text}\n")
    return status


def _report(
    reading: Reading, view: View, settings: Settings, plan: dict[str, float] | None, costs: Costs | None
) -> tuple[dict[str, Any], str]:
    """As JSON and as text. The efforts are compared unless `plan` is None."""
    record, units = (
        reading.data.with_severities(reading.severities),
        Units.for_data(reading.unit, reading.data.end),
    )
    data = view.converted(record, reading.unit)
    check_choice(data, settings)
    analysed = analyse(data, settings)
    result = analysed.result
    result["data"]["unit"] = reading.unit or None
    result["warnings"] += reading.notes
    report: dict[str, Any] = dict(result)
    parts = [_as_text(result, units)]
    if plan is not None:
        effort = analyse_effort(record, reading.efforts, settings)
        if plan and effort.result["reason"]:
            raise InputError(effort.result["reason"], field="plan")
        forecast = forecast_plan(effort, plan, settings.horizon)
        report["effort"] = {"result": effort.result, "forecast": forecast}
        parts.append(_effort_as_text(effort.result, forecast, units))
    elif reading.efforts:
        parts.append("To compare the efforts add --effort, or make one the time with --clock NAME.")
    if costs:
        report["release_cost"] = cost = release_cost(result, analysed.outlook, costs)
        words = wording.cost_answer(cost, result, units)
        parts.append("\n".join([words.headline, *words.details]))
    return report, "\n\n".join(parts)


def _effort_as_text(result: EffortResult, forecast: PlanForecast | None, units: Units) -> str:
    words = wording.effort_answer(result)
    lines = [words.headline, *words.details, *(wording.plan_sentences(forecast, units) if forecast else [])]
    if result["reason"]:
        return "\n".join(lines)
    lines += ["", f"{'Effort':<32}{'Share of the failures':>24}  Failures per unit"]
    lines += [f"{row.name:<32}{row.share:>24}  {row.per_unit}" for row in wording.source_rows(result, units)]
    lines += ["", f"{'Best covariate models':<28}{'AIC':>10}{'Total failures':>16}  Coefficients"]
    for model in wording.model_rows(result, forecast)[:_COVARIATE_MODELS_SHOWN]:
        lines.append(f"{model['title']:<28}{model['aic']:>10}{model['total']:>16}  {model['effects']}")
    return "\n".join(lines)


def _settings(arguments: Namespace) -> Settings:
    weights = {}
    for pair in _listed(arguments.weights.lower()):
        name, _, weight = pair.partition("=")
        try:
            weights[name.strip()] = float(weight)
        except ValueError:
            message = f"{pair!r} is not a model and its weight, such as weibull=2."
            raise InputError(message, field="weights") from None
    lists = {"models": _listed(arguments.models.lower()), "severities": _listed(arguments.severities)}
    given: dict[str, Any] = vars(arguments) | lists | {"weights": weights}
    return Settings(**{field.name: given[field.name] for field in fields(Settings)})


def _listed(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def _as_text(result: AnalysisResult, units: Units) -> str:
    data, trend = result["data"], result["trend"]
    lines = [
        f"{counted(data['failures'], 'failure')} in {units.duration(analysed_length(result))}. "
        f"Trend: {trend_label(result).lower()} (Laplace factor {significant(trend['laplace'])})."
    ]
    if result["settings"]["fit_only"]:
        lines += result["warnings"]
    else:
        words = answer(result, units)
        lines += [words.headline, *words.details]
        if result["track_record"]:
            lines.append(track_record_sentence(result["track_record"]))
    lines += ["", f"{'Rank':>4}  {'Model':<20}{'AIC':>10}{'Total failures':>16}  Present intensity"]
    for entry in in_rank_order(result["models"]):
        figures = f"{significant(entry['aic'], 5):>10}{significant(entry['total_failures']):>16}"
        rate = None if entry["intensity"] is None else f"{units.rate(entry['intensity'])}."
        outcome = " ".join(filter(None, [rate, entry["reason"]]))
        lines.append(f"{entry['rank'] or MISSING:>4}  {entry['model']:<20}{figures}  {outcome}")
    if result["combination"] and result["combination"]["estimates"]:
        lines += ["", "The combination:"]
        for row in estimate_rows(result["combination"]["estimates"], result, units):
            lines.append(
                f"  {row.label} ({row.unit}): {row.value}" + (row.range and f"; 90 % range: {row.range}")
            )
    return "\n".join(lines)
