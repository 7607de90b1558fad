"""How well simulated values match observed ones."""

import numpy as np

from ..hydrology.water_year import Floats


def correlation(simulated: Floats, observed: Floats) -> float:
    """A series that does not vary explains nothing."""
    varies = np.ptp(simulated) > 1e-12 * np.abs(simulated).max() and np.ptp(observed) > 0
    return float(np.corrcoef(simulated, observed)[0, 1]) if varies else 0.0


def nse(simulated: Floats, observed: Floats) -> float:
    """Nash-Sutcliffe efficiency: 1 is perfect, and 0 is no better than the observed mean."""
    return float(1 - np.mean((simulated - observed) ** 2) / observed.var()) if np.ptp(observed) else np.nan


def bias(simulated: Floats, observed: Floats) -> float:
    """Mean error as a share of the mean size, so that it means something for a signed series too."""
    return float(np.mean(simulated - observed) / np.abs(observed).mean()) if observed.any() else np.nan


def kge(simulated: Floats, observed: Floats) -> float:
    """Kling-Gupta efficiency (Gupta et al. 2009), with that bias."""
    if not np.ptp(observed):
        return np.nan
    errors = (
        correlation(simulated, observed) - 1,
        simulated.std() / observed.std() - 1,
        bias(simulated, observed),
    )
    return float(1 - np.linalg.norm(errors))


def scores(simulated: Floats, observed: Floats, baseline: Floats) -> dict[str, float]:
    return {
        "r2": correlation(simulated, observed) ** 2,
        "nse": nse(simulated, observed),
        "kge": kge(simulated, observed),
        "bias_percent": 100 * bias(simulated, observed),
        "mae": float(np.abs(simulated - observed).mean()),
        "baseline_r2": correlation(baseline, observed) ** 2,
        "baseline_nse": nse(baseline, observed),
        "observed_mean": float(observed.mean()),
    }
