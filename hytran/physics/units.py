"""Units, each as its size in SI."""

FOOT_M = 0.3048
INCH_M = 0.0254
POUND_KG = 0.45359237
US_GALLON_M3 = 231 * INCH_M**3
IMPERIAL_GALLON_M3 = 4.54609e-3
STANDARD_GRAVITY_M_S2 = 9.80665
STANDARD_ATMOSPHERE_PA = 101325.0
PSI_PA = POUND_KG * STANDARD_GRAVITY_M_S2 / INCH_M**2
SQUARE_INCHES_PER_FT2 = 144.0

# The round figure that water engineers' programs use, EPANET among them.
PSI_PER_FOOT_OF_WATER = 0.4333

LENGTHS_M = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": FOOT_M, "in": INCH_M, "mi": 5280 * FOOT_M}
VOLUME_FLOWS_M3_S = {
    "m3/s": 1.0,
    "m3/h": 1 / 3600,
    "m3/d": 1 / 86400,
    "l/s": 1e-3,
    "l/min": 1e-3 / 60,
    "Ml/d": 1e3 / 86400,
    "ft3/s": FOOT_M**3,
    "gpm": US_GALLON_M3 / 60,
    "igpm": IMPERIAL_GALLON_M3 / 60,
    "mgd": 1e6 * US_GALLON_M3 / 86400,
    "imgd": 1e6 * IMPERIAL_GALLON_M3 / 86400,
    "afd": 43560 * FOOT_M**3 / 86400,
}
MASS_FLOWS_KG_S = {"kg/s": 1.0, "kg/h": 1 / 3600, "g/s": 1e-3, "lbm/s": POUND_KG}
PRESSURES_PA = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "mbar": 1e2, "bar": 1e5, "psi": PSI_PA}
# Units that say what they are measured from, each with the plain unit of its size.
GAUGE_PRESSURES = {"psig": "psi", "barg": "bar", "mbarg": "mbar", "kPag": "kPa", "MPag": "MPa"}
ABSOLUTE_PRESSURES = {"psia": "psi", "bara": "bar", "mbara": "mbar", "kPaa": "kPa", "MPaa": "MPa"}
