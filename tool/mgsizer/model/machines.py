"""Generators and chillers: what runs, at what load, and how fast that may change."""

import math

from mgsizer.model.equipment import Equipment, loses_one_unit, output_limit
from mgsizer.model.statement import Expression, Model, Relation


def add_generator(model: Model, plant: Equipment) -> None:
    tech, step_h = plant.tech, model.case.horizon.step_h
    if model.case.operation.commitment == "always_on":
        plant.running_kw, plant.any_unit_on = plant.kw, plant.present
        plant.units_on = plant.units if tech.unit_kw else plant.present
        widest_swing = 1 - tech.min_load
    else:
        _add_switch(model, plant)
        _add_starts(model, plant)
        widest_swing = 1.0
    model.require(headroom, plant)
    model.require(minimum_load, plant)
    for ramp, equation in ((tech.ramp_up, ramp_up_limit), (tech.ramp_down, ramp_down_limit)):
        # A limit that can never bind would only tie the steps together, which slows every solver.
        if ramp is not None and ramp * step_h < widest_swing - 1e-12:
            model.require(equation, plant, ramp * step_h)


def add_chiller(model: Model, plant: Equipment) -> None:
    if not plant.tech.min_load:
        model.require(output_limit, plant)
        return
    _add_switch(model, plant)
    model.require(headroom, plant)
    model.require(minimum_load, plant)


def headroom(model: Model, plant: Equipment) -> Relation:
    """Equations (18), (20) and (39)."""
    return plant.output_kw + plant.up_kw + plant.contingency_kw <= plant.running_kw


def minimum_load(model: Model, plant: Equipment) -> Relation:
    """Equations (17), (19) and (42)."""
    return plant.output_kw - plant.down_kw >= plant.tech.min_load * plant.running_kw


def ramp_up_limit(model: Model, plant: Equipment, share_per_step: float) -> Relation:
    """Equations (25) and (40)."""
    rise_kw = plant.output_kw - model.before(plant.output_kw)
    return rise_kw + plant.up_kw + plant.contingency_kw <= share_per_step * plant.kw


def ramp_down_limit(model: Model, plant: Equipment, share_per_step: float) -> Relation:
    """Equations (25) and (43)."""
    return model.before(plant.output_kw) - plant.output_kw + plant.down_kw <= share_per_step * plant.kw


def units_installed(model: Model, plant: Equipment) -> Relation:
    return plant.units_on <= plant.units


def units_need_plant_on(model: Model, plant: Equipment) -> Relation:
    return plant.running_kw <= _switched_kw(model, plant, plant.any_unit_on)


def start_count(model: Model, plant: Equipment) -> Relation:
    return plant.starts >= plant.units_on - model.before(plant.units_on)


def minimum_up_time(model: Model, plant: Equipment, steps: int) -> Relation:
    return _recent_starts(model, plant, steps) <= plant.units_on


def minimum_down_time(model: Model, plant: Equipment, steps: int) -> Relation:
    """Only units that were off `steps` ago can have started since."""
    return _recent_starts(model, plant, steps) <= plant.units - model.before(plant.units_on, steps)


def _add_switch(model: Model, plant: Equipment) -> None:
    tech = plant.tech
    if not tech.unit_kw:
        plant.units_on = model.count(tech.name, "units_on", upper=1)
        plant.running_kw = _switched_kw(model, plant, plant.units_on)
        return
    plant.units_on = model.count(tech.name, "units_on")
    plant.running_kw = tech.unit_kw * plant.units_on
    model.require(units_installed, plant)
    if model.case.reliability.n_minus_1 and loses_one_unit(model, tech):
        plant.any_unit_on = model.count(tech.name, "any_unit_on", upper=1)
        model.require(units_need_plant_on, plant)


def _switched_kw(model: Model, plant: Equipment, switch: Expression) -> Expression:
    size = plant.power
    return size.existing * switch + size.step * model.product(plant.tech.name, "running", switch, size.chosen)


def _add_starts(model: Model, plant: Equipment) -> None:
    tech, series = plant.tech, model.case.horizon
    up_steps, down_steps = (
        min(math.ceil(hours / series.step_h - 1e-9), len(series)) for hours in (tech.min_up_h, tech.min_down_h)
    )
    if not tech.start_cost and max(up_steps, down_steps) <= 1:
        return
    plant.starts = model.flow(tech.name, "starts", typical=1.0)
    model.require(start_count, plant)
    if up_steps > 1:
        model.require(minimum_up_time, plant, up_steps)
    if down_steps > 1:
        model.require(minimum_down_time, plant, down_steps)


def _recent_starts(model: Model, plant: Equipment, steps: int) -> Expression:
    return sum(model.before(plant.starts, back) for back in range(steps))
