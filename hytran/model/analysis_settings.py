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

SETTINGS_BY_ANALYSIS: dict[str, tuple[str, ...]] = {
    "steady": (),
    "rigid-column": TRANSIENT_SETTINGS,
    "water-hammer": WATER_HAMMER_SETTINGS,
}

# Every deck that can be taken as a network accepts these, besides its own.
ANALYSIS_SETTINGS = (
    "analysis",
    *dict.fromkeys(name for names in SETTINGS_BY_ANALYSIS.values() for name in names),
)
