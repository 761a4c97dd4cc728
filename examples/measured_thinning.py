"""Predicts the thinning times of 18 measured solutions, with nothing fitted."""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import dashpot

# The figure shows what the one solution with overlapping coils does.
warnings.filterwarnings("ignore", "the solution is not dilute")
rows = pd.read_csv(
    Path(__file__).resolve().parent.parent / "runs/measured_thinning.csv", comment="#"
)


def predicted(row: pd.Series) -> float:
    settings = {
        "experiment": "thinning",
        "polymer": {
            "name": row.polymer,
            "molar_mass": f"{row.molar_mass_kg_per_mol} kg/mol",
            "concentration": row.concentration_kg_per_m3,
            "intrinsic_viscosity": f"{row.intrinsic_viscosity_m3_per_kg} m3/kg",
        },
        "units": {"solvent_viscosity": row.solvent_viscosity_Pa_s},
        "filament": {
            "radius": row.radius_m,
            "surface_tension": row.surface_tension_N_per_m,
            "density": row.density_kg_per_m3,
        },
    }
    return float(dashpot.run(settings, backend="cpu", progress=False)["thinning_time_s"].item())


rows["ratio"] = rows.apply(predicted, axis=1) / rows.thinning_time_s
misses = np.log(rows.ratio)
print(f"mean factor {np.exp(misses.mean()):.2f}, r.m.s. {np.exp(np.sqrt((misses**2).mean())):.2f}")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
for (source, mass), one in rows.groupby(["source", "molar_mass_kg_per_mol"]):
    label = f"{source}, {mass / 1e3:.2g} MDa"
    left.loglog(one.thinning_time_s, one.ratio * one.thinning_time_s, "o", label=label)
    right.loglog(one.concentration_kg_per_m3 * one.intrinsic_viscosity_m3_per_kg, one.ratio, "o-")
left.axline((1, 1), (2, 2), color="black", linewidth=0.8)
left.set(xlabel="measured thinning time, s", ylabel="predicted, s")
left.legend(fontsize="x-small")
right.axhline(1, color="black", linewidth=0.8)
right.set(xlabel=r"$c\,[\eta]$", ylabel="predicted over measured")
right.set_yticks([0.25, 0.5, 1, 2, 4], ["1/4", "1/2", "1", "2", "4"])
right.set_yticks([], minor=True)
figure.savefig("measured_thinning.png", dpi=100)
