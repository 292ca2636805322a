"""Exact answers for the two sample transients, from the decks' own figures."""

import numpy as np

from tests.helpers.networks import GRAVITY


def resistance(length, diameter, f=0.0, k=0.0):
    return (f * length / diameter + k) / (2 * GRAVITY * (np.pi / 4 * diameter**2) ** 2)


def inertia(length, diameter):
    return length / (GRAVITY * np.pi / 4 * diameter**2)


def reactor_flow(time):
    """I dQ/dt = h0 n^2 - r Q^2 with n = 1/x and x = 1 + t/tau is a Riccati equation, solved by powers of x."""
    legs = [(8, 0.74, 0.01, 0.5), (22, 1.1, 0.02, 17), (9, 0.7, 0.01, 0.6), (12, 1.2, 0.02, 26)]
    loop = sum(resistance(*leg) for leg in legs)
    first = np.sqrt(130 / (loop + 1.2))
    tau = 3500 * (1190 * np.pi / 30) ** 2 / (730 * GRAVITY * loop * first**3 / 0.8)
    alpha = tau * (loop + 1.2) * first / sum(inertia(*leg[:2]) for leg in legs)
    high, low = 0.5 + np.sqrt(0.25 + alpha**2) * np.array([1, -1])
    x = 1 + np.maximum(time - 2, 0) / tau
    other = (high - alpha) / (alpha - low) * x ** (low - high)
    return first * (high + low * other) / (alpha * x * (1 + other))


def closure_first_flow():
    return np.sqrt(60 / resistance(900, 0.4, 0.018, 150))


def closure_peak_head():
    """As the valve shuts, Q = c x opening and friction vanishes, so r c^2 = H + I c / T (Allievi's limit)."""
    valve = resistance(0, 0.4, k=150)
    return valve * np.roots([valve, -inertia(900, 0.4) / 20, -60]).max() ** 2
