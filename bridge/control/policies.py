"""Making the policies that a scenario names, and refusing settings under which they could not work."""

import difflib
import importlib
import inspect
import sys
import zlib
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from bridge.control.view import ChargingPolicy, Dispatcher, PricingPolicy, Repositioner
from bridge.errors import InputError, PolicyError
from bridge.scenario.built_in import Traits
from bridge.scenario.charging_keys import CHARGING_POLICIES, ChargingKeys
from bridge.scenario.dispatchers import DISPATCHERS, DispatchKeys
from bridge.scenario.files import locate
from bridge.scenario.forecast_keys import FORECASTS
from bridge.scenario.policy_defaults import with_traits
from bridge.scenario.pricing_keys import PRICING_POLICIES, PricingKeys
from bridge.scenario.repositioners import REPOSITIONERS, RepositionKeys
from bridge.scenario.schema import POLICY_SECTIONS, Scenario
from bridge.units import DAY_S

BUILT_IN = {
    "dispatch": DISPATCHERS,
    "reposition": REPOSITIONERS,
    "charging": CHARGING_POLICIES,
    "pricing": PRICING_POLICIES,
}
PolicyKeys = DispatchKeys | RepositionKeys | ChargingKeys | PricingKeys
_METHODS = {"pricing": ("price", "self, view, request", "returns the fare")}


class Policies(NamedTuple):
    """The objects that decide in one run. One object may have several of these roles."""

    dispatcher: Dispatcher
    repositioner: Repositioner
    charging: ChargingPolicy | None = None
    """None for a built-in one, which is made only if the fleet has batteries."""
    pricing: PricingPolicy | None = None

    def declared_in(self, scenario: Scenario) -> Scenario:
        """The scenario with what these policies declare, and with the defaults that follow from it."""
        made = {section: policy for section, policy in zip(POLICY_SECTIONS, self, strict=True) if policy is not None}
        return with_traits(scenario, {section: _traits_of(policy, section) for section, policy in made.items()})


def describe_policies() -> dict[str, dict[str, str]]:
    """One line on each built-in name, by the scenario's section."""
    lines = {section: {name: policy.line for name, policy in names.items()} for section, names in BUILT_IN.items()}
    return lines | {"forecast": dict(FORECASTS)}


def make_policies(scenario: Scenario, given: Mapping[str, Any]) -> Policies:
    """`given` has, by section, the classes and objects that take the place of those that the scenario names."""
    modules: dict[str, ModuleType] = {}
    chosen = dict(given)
    for section in POLICY_SECTIONS:
        keys = getattr(scenario, section)
        if section not in chosen and not (section == "charging" and keys.policy in CHARGING_POLICIES):
            chosen[section] = _class_named(section, keys, modules)
    made = _instances(chosen, scenario)
    return Policies(made["dispatch"], made["reposition"], made.get("charging"), made["pricing"])


def make_charging_policy(scenario: Scenario) -> ChargingPolicy:
    """The built-in policy that the scenario names. A user's class is made with the others, by `make_policies`."""
    policy: ChargingPolicy = _class_named("charging", scenario.charging, {})()
    return policy


def check_combination(scenario: Scenario) -> None:
    """Refuse settings under which a policy could not do its work."""
    dispatch = scenario.dispatch
    for section in BUILT_IN:
        _check_name(section, getattr(scenario, section))
    if dispatch.traits.needs_lots and scenario.service.stops != "lots":
        raise InputError(
            f'dispatch.policy = "{dispatch.policy}" serves riders who come to a lot, but service.stops is '
            f'"{scenario.service.stops}". Set dispatch.policy to "nearest", or service.stops to "lots".'
        )
    if fault := scenario.charging.fault_in_levels():
        raise InputError(fault)
    if "service.max_wait_s" not in scenario.open_keys:
        _check_wait(scenario)


def _check_wait(scenario: Scenario) -> None:
    service = scenario.service
    period_s = scenario.dispatch.period_s
    if service.stops != "lots" and not service.max_wait_s:
        raise InputError(
            f'service.max_wait_s = 0 leaves no time to drive to a rider, but service.stops is "{service.stops}". '
            "Set a longer wait, or leave the key out."
        )
    if period_s - 1 > service.max_wait_s:
        raise InputError(
            f"The dispatcher decides every {period_s} s, but riders leave after {service.max_wait_s} s, "
            "so some would never be considered. Shorten dispatch.period_s, or lengthen service.max_wait_s."
        )
    if scenario.reposition.traits.needs_queue and not service.max_wait_s:
        raise InputError(
            f'reposition.policy = "{scenario.reposition.policy}" sends vehicles to queues, but with '
            'service.max_wait_s = 0 nobody queues. Set a wait (the paper\'s is 360), or use "reactive".'
        )


def _traits_of(policy: object, section: str) -> Traits:
    name = f"{type(policy).__name__}.{section}_traits"
    traits = getattr(policy, f"{section}_traits", Traits())
    if not isinstance(traits, Traits):
        raise InputError(f"{name} is {traits!r}. Make it a bridge.policies.Traits(...).")
    for key, least in (("period_s", 1), ("max_wait_s", 0)):
        value = getattr(traits, key)
        if value is not None and not (isinstance(value, int) and least <= value <= DAY_S):
            raise InputError(f"{name} has {key} = {value!r}. Give whole seconds, from {least} to {DAY_S}.")
    return traits


def _check_name(section: str, keys: PolicyKeys) -> None:
    names = BUILT_IN[section]
    if keys.policy in names and keys.options:
        raise InputError(
            f'{section}.options is for a class of your own, but {section}.policy is the built-in "{keys.policy}". '
            f"Remove the options; built-in policies have their own tables under [{section}]."
        )
    if keys.policy not in names and ":" not in keys.policy:
        nearest = "".join(f' Did you mean "{name}"?' for name in difflib.get_close_matches(keys.policy, names, 1))
        raise InputError(
            f'{section}.policy: there is no policy "{keys.policy}".{nearest} '
            f'Choose from {", ".join(names)}, or name a class of your own as "package.module:Class".'
        )


def _class_named(section: str, keys: PolicyKeys, modules: dict[str, ModuleType]) -> type:
    """`modules` holds those that are imported already, so that a file that several sections name runs once."""
    _check_name(section, keys)
    if keys.policy in BUILT_IN[section]:
        module, name = BUILT_IN[section][keys.policy].place.split(":")
        built_in: type = getattr(importlib.import_module(f"bridge.control.{section}.{module}"), name)
        return built_in

    setting = f'{section}.policy = "{keys.policy}"'
    module, _, name = keys.policy.rpartition(":")
    if module not in modules:
        modules[module] = _import(module, setting)
    own_class: Any = getattr(modules[module], name, None)
    if not inspect.isclass(own_class):
        raise InputError(f'{setting}: {module} has no class "{name}". Put the name of your class after the colon.')
    return own_class


def _instances(chosen: Mapping[str, Any], scenario: Scenario) -> dict[str, Any]:
    """By section. A class that several sections name is one object, unless they give it different options."""
    made = {section: policy for section, policy in chosen.items() if not inspect.isclass(policy)}
    classes = {section: kind for section, kind in chosen.items() if section not in made}
    objects: list[tuple[type, dict[str, Any], Any]] = []
    for section in sorted(classes, key=lambda section: not getattr(scenario, section).options):  # with options first
        kind = classes[section]
        keys = getattr(scenario, section)
        _check_method(kind, section, keys)
        same = [policy for other, options, policy in objects if other is kind and keys.options in (options, {})]
        made[section] = same[0] if same else _instance_of(kind, section, keys)
        objects.append((kind, keys.options, made[section]))
    return made


def missing_method(policy: Any, section: str) -> str | None:
    """The method that a class or an object lacks for this section, with what it must do."""
    name, arguments, duty = _METHODS.get(section, (section, "self, view", "yields orders"))
    return None if callable(getattr(policy, name, None)) else f"{name}({arguments}). Add one that {duty}."


def _check_method(kind: type, section: str, keys: PolicyKeys) -> None:
    if missing := missing_method(kind, section):
        raise InputError(f'{section}.policy = "{keys.policy}": {kind.__name__} has no method {missing}')


def _instance_of(kind: type, section: str, keys: PolicyKeys) -> Any:
    setting = f'{section}.policy = "{keys.policy}"'
    name = kind.__name__
    try:
        inspect.signature(kind).bind(**keys.options)
    except TypeError as error:
        raise InputError(f"{setting}: {error}. Make {section}.options match the arguments of {name}.") from error
    try:
        return kind(**keys.options)
    except (Exception, SystemExit) as error:
        raise PolicyError(f"{setting}: making {name} raised {type(error).__name__}: {error}") from error


def _import(module: str, setting: str) -> ModuleType:
    """A file or a module, which may import its neighbours."""
    file = locate(module).absolute() if module.endswith(".py") else None
    if not file and not all(part.isidentifier() for part in module.split(".")):
        raise InputError(f'{setting}: "{module}" is no module name. Write "package.module:Class" or "file.py:Class".')
    folder = str(file.parent if file else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
    importlib.invalidate_caches()
    try:
        return _run_file(file) if file else importlib.import_module(module)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            raise InputError(
                f'{setting}: no module "{error.name}" is installed or in {folder}. '
                'Run from its folder, or name its file as "path/to/file.py:Class".'
            ) from error
        raise PolicyError(f"{setting}: importing it raised {type(error).__name__}: {error}") from error


def _run_file(file: Path) -> ModuleType:
    """Under a name of its own, so that two files with one name, or a file named like a library, do not collide."""
    name = f"{file.stem}_{zlib.crc32(bytes(file)):08x}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(file)
    exec(compile(file.read_bytes(), file, "exec"), module.__dict__)
    return module
