"""Write the example files. They are SIMULATED: no real pupil, school or program is in them."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

SCHOOLS = {"Control": 24, "Textbooks": 24, "Tutoring": 20, "Tablets": 4}
# Each arm's effect on pupils with a low and a high pretest.
EFFECTS = {"Control": (0, 0), "Textbooks": (2, 4), "Tutoring": (6, 3), "Tablets": (3, 3)}


def trial(random: np.random.Generator) -> pd.DataFrame:
    schools = [arm for arm, count in SCHOOLS.items() for _ in range(count)]
    school = np.repeat(np.arange(len(schools)), 10)
    arm = np.array(schools)[school]
    pretest = random.normal(50, 10, len(school))
    effect = [EFFECTS[own][int(score >= 50)] for own, score in zip(arm, pretest, strict=True)]
    noise = random.normal(0, 3, len(schools))[school] + random.normal(0, 6, len(school))
    return pd.DataFrame(
        {
            "school": school + 1,
            "arm": arm,
            "level": np.where(pretest >= 50, "high", "low"),
            "pretest": pretest.round(1),
            "score": (20 + 0.6 * pretest + effect + noise).round(1),
        }
    )


def programs(random: np.random.Generator) -> pd.DataFrame:
    errors = np.array([0.08, 0.15, 0.9, 0.2, 0.45, 0.05])
    returns = random.normal([1.2, 1.4, 1.5, 1.3, 1.0, 0.8], errors)
    return pd.DataFrame(
        {
            "program": ["Vaccines", "Bed nets", "Clinics", "Preschool", "Grants", "Meals"],
            "sector": ["health"] * 3 + ["education"] * 3,
            "return": returns.round(2),
            "se": errors,
        }
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    for make in (trial, programs):
        table = make(np.random.default_rng(1))
        table.to_csv(folder / f"simulated_{make.__name__}.csv", index=False, lineterminator="\n")
