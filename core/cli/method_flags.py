"""`--method` and every method's options, from the methods' own declarations."""

import argparse
import math
import re
from typing import Any

from core.methods.registry import METHODS, method_named
from core.model.errors import InputError
from core.model.options import Method, Option
from core.report.exports.command_line import option_value

_PREFIX = "option_"


def add_method_flags(parser: argparse.ArgumentParser) -> None:
    names = [method.name for method in METHODS]
    parser.add_argument("--method", choices=names, metavar="NAME", help=f"{', '.join(names)} (default auto)")
    added: set[str] = set()
    for method in METHODS:
        group = parser.add_argument_group(f"options of --method {method.name}", method.purpose)
        for option in method.options:
            settings = _settings(option)
            if option.name in added:
                # Methods may share a flag, which is parsed once but described under each of them.
                group._group_actions.append(argparse.ArgumentParser().add_argument(option.flag, **settings))
            else:
                group.add_argument(option.flag, **settings)
            added.add(option.name)


def add_option_flags(parser: argparse.ArgumentParser, method: Method) -> None:
    """For a command that has no choice of method."""
    group = parser.add_argument_group(f"options of the method {method.name}")
    for option in method.options:
        group.add_argument(option.flag, **_settings(option))


def chosen_method(arguments: argparse.Namespace, default: str = "auto") -> tuple[str, dict[str, Any]]:
    """The method's name, and the options that were given for it, checked."""
    method = method_named(arguments.method or default)
    for name in given_options(arguments):
        if not any(option.name == name for option in method.options):
            owners = [m.name for m in METHODS if any(option.name == name for option in m.options)]
            raise InputError(
                f"Method {method.name} has no option --{name.replace('_', '-')}",
                f"Leave it out, or give --method {' or '.join(owners)}.",
            )
    return method.name, options_for(method, arguments)


def options_for(method: Method, arguments: argparse.Namespace) -> dict[str, Any]:
    """Those of the given options that this method has, checked."""
    given = given_options(arguments)
    return {
        option.name: option.checked(given[option.name]) for option in method.options if option.name in given
    }


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    flags = vars(arguments).items()
    return {
        key.removeprefix(_PREFIX): value
        for key, value in flags
        if key.startswith(_PREFIX) and value is not None
    }


def allowed_values(option: Option) -> str:
    """As "0 to 30 m/s" or "any, transverse, normal"."""
    if option.type is bool:
        return "on or off"
    if option.type is str:
        return ", ".join(option.choices) or option.unit or "text"
    low, high = option.range
    if math.isfinite(low):
        bounds = f"{low:g} to {high:g}" if math.isfinite(high) else f"at least {low:g}"
    else:
        bounds = f"at most {high:g}" if math.isfinite(high) else "a number" + " of" * bool(option.unit)
    return re.sub(r"e\+?(-?)0", r"e\1", f"{bounds} {option.unit}".strip())


def _settings(option: Option) -> dict[str, Any]:
    values = "" if option.type is bool else f"{allowed_values(option)}; "
    described = f"{option.help.rstrip('.')} ({values}default {option_value(option, option.default)})"
    settings: dict[str, Any] = {"dest": _PREFIX + option.name, "help": described.replace("%", "%%")}
    if option.type is bool:
        return settings | {"action": argparse.BooleanOptionalAction}
    return settings | {"metavar": {int: "N", float: "X"}.get(option.type, "TEXT")}
