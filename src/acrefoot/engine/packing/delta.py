"""Packs the delta, its standards and its projects. A system without one has an idle delta."""

import math
from typing import Any

from ...inputs.network import OUTFALL, Node
from ...inputs.schema.delta import Delta, Project, Salinity
from ...inputs.schema.rivers import DELTA
from ...inputs.schema.schedule import MOST
from ...inputs.schema.system import System
from ...inputs.schema.tunnels import Tunnel
from .layout import Layout
from .rivers import gauges_between
from .rows import NONE, Tables, table, unlimited
from .schedules import Schedules


def pack_delta(system: System, layout: Layout, schedules: Schedules) -> Tables:
    delta, per_flow = system.delta or Delta(), system.units.per_flow
    projects = delta.projects.values()
    rows = {
        "delta": [_delta(delta, layout, per_flow)],
        "delta_rules": [_rules(delta, schedules, per_flow)],
        "pumps": [_pump(project, layout, schedules, per_flow) for project in projects],
        "parties": [_party(project, system, layout, schedules) for project in projects],
        "exporters": [_exporter(project, layout, schedules, per_flow) for project in projects],
    }
    return {name: table(name, listed) for name, listed in rows.items()}


def _delta(delta: Delta, layout: Layout, per_flow: float) -> dict[str, Any]:
    bands = delta.reverse_flow.bands if delta.reverse_flow else []
    row: dict[str, Any] = {
        "mouth": layout.mouth,
        "gauge": layout.gauges[delta.gauge] if delta.gauge else layout.mouth,
        "gains": layout.series_row(delta.gains),
        "band_count": len(bands),
        "band_below": [unlimited(band.below, per_flow) for band in bands],
        "band_river": [band.river for band in bands],
        "band_constant": [band.constant * per_flow for band in bands],
        "band_exports": [band.exports for band in bands],
    }
    if salt := delta.salinity:
        row |= {
            "has_salinity": True,
            "salt_constant": salt.constant + salt.slope * math.log10(per_flow),
            "salt_persistence": salt.persistence,
            "salt_slope": salt.slope,
            "least_outflow": salt.least_outflow * per_flow,
        }
    return row


def _rules(delta: Delta, schedules: Schedules, per_flow: float) -> dict[str, Any]:
    spring = delta.spring_limit
    row: dict[str, Any] = {
        "minimum_outflow": schedules.flow(delta.minimum_outflow),
        "outflow_margin": schedules.flow(delta.outflow_margin),
        "export_ratio": schedules.plain(delta.export_ratio),
        "spring_season": schedules.plain(spring.season),
        "spring_count": len(spring.exports),
        "spring_flows": [flow * per_flow for flow, _ in spring.exports],
        "spring_exports": [exports * per_flow for _, exports in spring.exports],
        "spring_lifted_above": unlimited(spring.lifted_above, per_flow),
        "spring_is_shared": not spring.binds,
        "spring_binds": [name in spring.binds for name in delta.projects],
        "most_forgone": unlimited(spring.most_forgone),
        "cap_season": schedules.plain(delta.export_cap.season),
        "cap_exports": schedules.flow(delta.export_cap.exports),
        "cap_lifted_above": schedules.flow(delta.export_cap.lifted_above),
    }
    if salt := delta.salinity:
        row |= {
            "salt_target": schedules.plain(salt.target),
            "salt_approach": schedules.plain(salt.approach),
            "salt_standard": schedules.plain(salt.standard),
            "most_salt_outflow": schedules.flow(salt.most_outflow),
        }
        row |= _stations(salt, schedules, per_flow)
    if reverse := delta.reverse_flow:
        row |= {
            "reverse_season": schedules.plain(reverse.season),
            "reverse_limit": schedules.flow(reverse.limit),
            "unrecorded_share": reverse.unrecorded_share,
            "least_exports": reverse.least_exports * per_flow,
        }
    return row


def _stations(salt: Salinity, schedules: Schedules, per_flow: float) -> dict[str, Any]:
    stations = sorted(salt.stations.values(), key=lambda own: (own.outflow, -own.position))
    return {
        "station_count": len(stations),
        "station_positions": [own.position for own in stations],
        "station_outflows": [own.outflow * per_flow for own in stations],
        "station_days": [schedules.plain(own.days) for own in stations],
        "station_seasons": [schedules.plain(own.season) for own in stations],
        "station_triggers": [unlimited(own.trigger) for own in stations],
        "station_carries": [own.carries_over for own in stations],
    }


def _pump(project: Project, layout: Layout, schedules: Schedules, per_flow: float) -> dict[str, Any]:
    return {
        "storage": layout.reservoirs[project.storage],
        "diversion": layout.series_row(project.diversion),
        "capacity": schedules.flow(project.capacity),
        "gauge_bonus": schedules.plain(project.gauge_bonus),
        "most_capacity": unlimited(project.most_capacity, per_flow),
    }


def _party(project: Project, system: System, layout: Layout, schedules: Schedules) -> dict[str, Any]:
    # A reach's losses are a project's own deliveries only where nothing else flows into it.
    network, mouth = layout.network, Node("delta", DELTA)
    below = [network.below[Node("reservoir", name)] for name in project.reservoirs]
    own = [node.kind != "reservoir" and len(network.above[node]) == 1 for node in below]
    passed = [gauges_between(layout, name, mouth) for name in project.reservoirs]
    return {
        "reservoir_count": len(project.reservoirs),
        "reservoirs": [layout.reservoirs[name] for name in project.reservoirs],
        "reaches": [layout.row(node if is_own else OUTFALL) for node, is_own in zip(below, own, strict=True)],
        "kept": [math.prod(1 - system.gauges[name].loss for name in gauges) for gauges in passed],
        "basin_share": schedules.plain(project.basin_share),
        "surplus_share": project.surplus_share,
        "limit_share": project.limit_share,
    } | (_tunnel(project.tunnel, layout, schedules, system.units.per_flow) if project.tunnel else {})


def _tunnel(tunnel: Tunnel, layout: Layout, schedules: Schedules, per_flow: float) -> dict[str, Any]:
    curves = [rule.diversion for rule in tunnel.bypass.values()]
    points = [point for curve in curves for point in [*curve, *[(0.0, 0.0)] * (MOST - len(curve))]]
    return {
        "tunnel_capacity": schedules.flow(tunnel.capacity),
        "tunnel_gauge": layout.gauges[tunnel.gauge],
        "most_exports": unlimited(tunnel.most_exports, per_flow),
        "bypass_count": len(curves),
        "bypass_seasons": [schedules.plain(rule.season) for rule in tunnel.bypass.values()],
        "bypass_points": list(map(len, curves)),
        "bypass_flows": [flow * per_flow for flow, _ in points],
        "bypass_takes": [taken * per_flow for _, taken in points],
    }


def _exporter(project: Project, layout: Layout, schedules: Schedules, per_flow: float) -> dict[str, Any]:
    row: dict[str, Any] = {
        "least_export": project.least_export * per_flow,
        "utilisation": schedules.plain(project.utilisation),
        "release_season": schedules.plain(project.release_season),
        "firm_share": project.firm_share,
        "reserve_days": project.reserve_days,
        "pause_days": project.pause_days,
        "pause_season": schedules.plain(project.pause_season),
        "surplus_capture": project.surplus_capture,
        "forecast_share": project.forecast_share,
        "rule_curve": NONE if project.rule_curve is None else schedules.plain(project.rule_curve),
        "wheeling": schedules.plain(project.wheeling),
        "surplus_needs_excess": project.surplus_needs_excess,
    }
    if transfers := project.transfers:
        row |= {
            "transfer_flow": schedules.flow(transfers.flow),
            "transfer_contract": layout.contracts[transfers.contract],
            "carriage_loss": transfers.carriage_loss,
            "seller_count": len(transfers.sellers),
            "sellers": [layout.users[seller] for seller in transfers.sellers],
        }
    return row
