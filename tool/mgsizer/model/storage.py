"""Batteries, thermal stores and cold stores."""

import math

from mgsizer.case.technology import Technology
from mgsizer.model.equipment import Equipment
from mgsizer.model.statement import Expression, Model, Relation


def add_store(model: Model, plant: Equipment) -> None:
    reliability = model.case.reliability
    plant.charge_kw, plant.soc_kwh = model.flow(plant.tech.name, "charge_kw"), model.flow(plant.tech.name, "soc_kwh")
    model.exclude(plant.charge_kw, plant.output_kw, plant.kw)  # equations (22) to (24)
    for equation in (state_of_charge, energy_floor, energy_ceiling):
        model.require(equation, plant)
    if plant.tech.kind == "battery" and (reliability.regulation or reliability.n_minus_1):
        model.require(discharge_headroom, plant)
    if plant.tech.kind == "battery" and reliability.regulation:
        model.require(charge_headroom, plant)


def energy_after_step(
    model: Model, tech: Technology, soc_kwh: Expression, charge_kw: Expression, discharge_kw: Expression
) -> Expression:
    step_h, one_way = model.case.horizon.step_h, math.sqrt(tech.round_trip_efficiency)
    kept_kwh = (1 - tech.self_discharge_per_h * step_h) * model.before(soc_kwh)
    return kept_kwh + (one_way * charge_kw - discharge_kw / one_way) * step_h


def state_of_charge(model: Model, plant: Equipment) -> Relation:
    """Equation (13)."""
    return plant.soc_kwh == energy_after_step(model, plant.tech, plant.soc_kwh, plant.charge_kw, plant.output_kw)


def energy_floor(model: Model, plant: Equipment) -> Relation:
    """Equation (21), and the energy half of (41)."""
    reserved_kwh = (plant.up_kw + plant.contingency_kw) * model.case.reliability.reserve_duration_h
    return plant.soc_kwh - reserved_kwh >= plant.tech.soc_min * plant.kwh


def energy_ceiling(model: Model, plant: Equipment) -> Relation:
    """Equation (21), and the energy half of (44)."""
    return plant.soc_kwh + plant.down_kw * model.case.reliability.reserve_duration_h <= plant.tech.soc_max * plant.kwh


def discharge_headroom(model: Model, plant: Equipment) -> Relation:
    """The power half of equation (41)."""
    return plant.output_kw + plant.up_kw + plant.contingency_kw <= plant.kw


def charge_headroom(model: Model, plant: Equipment) -> Relation:
    """The power half of equation (44)."""
    return plant.charge_kw + plant.down_kw <= plant.kw
