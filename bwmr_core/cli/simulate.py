"""Repeat a simulated study many times, and show how each method behaves."""

import argparse

from bwmr_core.cli import options
from bwmr_core.cli.terminal import print_json, print_lines, print_table, terminal_progress
from bwmr_core.methods.registry import MIXTURE, QUICK_METHODS
from bwmr_core.simulation.repeat import COMMAND_BUDGET, most_replicates, performance_table, repeat
from bwmr_core.simulation.scenario import PARAMETERS, SCENARIOS, scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scenario", required=True, choices=SCENARIOS)
    parser.add_argument("--replicates", type=int, default=500, metavar="N", help="studies (500)")
    options.add_settings(parser, ["methods", "seed"])
    parser.set_defaults(seed=1)
    options.add_output(parser, folder=False)
    for name, parameter in PARAMETERS.items():
        kind = str if parameter.options else type(parameter.step)
        flag = "--" + name.replace("_", "-")
        parser.add_argument(flag, type=kind, choices=parameter.options, help=parameter.label)


def execute(arguments: argparse.Namespace) -> None:
    given = {name: getattr(arguments, name) for name in PARAMETERS}
    chosen = scenario(arguments.scenario, **{k: v for k, v in given.items() if v is not None})
    methods, notes = arguments.methods, []
    if methods is None:
        methods = [*QUICK_METHODS, MIXTURE]
        if arguments.replicates > most_replicates(chosen, methods, COMMAND_BUDGET / 10):
            methods.pop()
            notes.append(
                f"The mixture is slow for so many studies. Ask for {MIXTURE} in --methods."
            )
    with terminal_progress() as progress:
        results = repeat(
            chosen, arguments.replicates, methods, seed=arguments.seed, progress=progress
        )
    settings = {
        name: getattr(chosen, name)
        for name, parameter in PARAMETERS.items()
        if chosen.name in parameter.scenarios
    } | {"replicates": arguments.replicates, "seed": arguments.seed}
    if arguments.json:
        numbers = {key: result.as_numbers() for key, result in results.items()}
        print_json({"scenario": chosen.name, **settings, "methods": numbers, "warnings": notes})
        return
    print_lines([SCENARIOS[chosen.name], ", ".join(f"{k} {v}" for k, v in settings.items())])
    print_table(performance_table(results))
    print_lines(["± is one Monte Carlo standard error.", *notes])
