"""The names of the settings that belong to an analysis, and not to a kind of file."""

TRANSIENT_SETTINGS = (
    *("duration", "start", "print_interval", "events", "wave_speed", "vapour_pressure"),
    *("event_time", "ramp", "inertia_kg_m2"),
)

SETTINGS_BY_ANALYSIS: dict[str, tuple[str, ...]] = {
    "steady": (),
    "rigid-column": TRANSIENT_SETTINGS,
}

# Every deck that can be taken as a network accepts these, besides its own.
ANALYSIS_SETTINGS = (
    "analysis",
    *dict.fromkeys(name for names in SETTINGS_BY_ANALYSIS.values() for name in names),
)
