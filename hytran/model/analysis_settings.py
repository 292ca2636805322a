"""The names of the settings that belong to an analysis, and not to a kind of file."""

TRANSIENT_SETTINGS = (
    *("duration", "start", "print_interval", "events", "wave_speed", "vapour_pressure"),
    *("event_time", "ramp", "inertia_kg_m2"),
)

WATER_HAMMER_SETTINGS = (
    *TRANSIENT_SETTINGS,
    *("time_step", "cavitation", "unsteady_friction", "demands", "stroke_time", "fixed_tank_levels"),
    *("wall_thickness", "wall_modulus_pa", "wall_restraint", "bulk_modulus_pa"),
    *("surge_tank", "air_vessel", "relief_valve", "air_valve"),
)

GAS_TRANSIENT_SETTINGS = ("duration", "print_interval", "events", "event_time", "ramp")
GAS_STEADY_SETTINGS = (
    *("fluid_name", "ambient_temperature_k", "temperature_k", "target_pressure"),
    *("volume_m3", "thermal", "volume_rate_m3_s", "wall_area_m2", "wall_heat_capacity_j_k", "wall_height"),
    *("wall_outer_w_k", "wall_inner_w_m2_k", "wall_inlet_diameter", "exit_recovery"),
    *("opening", "discharge_coefficient", "set_pressure", "full_open_pressure", "reseat_pressure"),
)
GAS_SETTINGS = (*GAS_TRANSIENT_SETTINGS, *GAS_STEADY_SETTINGS)

SETTINGS_BY_ANALYSIS: dict[str, tuple[str, ...]] = {
    "steady": (),
    "extended": ("duration", "print_interval", "quality"),
    "rigid-column": TRANSIENT_SETTINGS,
    "water-hammer": WATER_HAMMER_SETTINGS,
    "gas": GAS_SETTINGS,
}

# Every deck that can be taken as a network accepts these, besides its own.
ANALYSIS_SETTINGS = (
    "analysis",
    *dict.fromkeys(name for names in SETTINGS_BY_ANALYSIS.values() for name in names),
)
