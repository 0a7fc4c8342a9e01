"""Run benchmarks, and print each figure beside its target. A benchmark is a module here that defines `measure`."""

import argparse
import importlib
import os
import platform
from pathlib import Path

from benchmarks.figures import Figure


def _names() -> list[str]:
    """Found without importing, so that one benchmark's libraries neither slow nor stop another."""
    modules = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    return [module.stem for module in modules if "\ndef measure(" in module.read_text(encoding="utf-8")]


def _line(figure: Figure, judged: bool) -> str:
    value = f"{figure.value:,.0f}" if abs(figure.value) >= 100 else f"{figure.value:.3g}"
    line = f"  {figure.name:<66}{value:>9} {figure.unit:<12}"
    if figure.met is None:
        return line.rstrip()
    target = f"at most {figure.at_most:g}" if figure.at_least is None else f"at least {figure.at_least:g}"
    return f"{line}{target:<14}{'' if not judged else 'met' if figure.met else 'MISSED'}".rstrip()


def main() -> None:
    names = _names()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(names)}; without one, all")
    parser.add_argument("--quick", action="store_true", help="small sizes, to which the targets do not apply")
    options = parser.parse_args()
    if unknown := set(options.names) - set(names):
        parser.error(f"no benchmark {', '.join(sorted(unknown))}; choose from {', '.join(names)}")

    print(f"{platform.platform()}, Python {platform.python_version()}, {os.cpu_count()} cores. Targets are for two.")
    if options.quick:
        print("Quick sizes: the targets are shown but not judged.")
    for name in options.names or names:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {(module.__doc__ or '').strip().splitlines()[0]}", flush=True)
        for figure in module.measure(options.quick):
            print(_line(figure, judged=not options.quick), flush=True)


if __name__ == "__main__":
    main()
