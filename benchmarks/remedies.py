"""What each remedy for field data is worth, on a survey that is not in the repository.

Usage: python benchmarks/remedies.py SURVEY_FOLDER SCORE.py [--only NAME ...]

The folder is one that the outside make_field_survey.py wrote, and is left as it is. The job is run
with its defaults, and then with each remedy switched off in turn.
"""

import argparse
import logging
import runpy
import tempfile
import tomllib
from pathlib import Path
from shutil import copyfile

import avokit

PROPERTIES = ("ai", "vpvs", "density")


def variants(job):
    """Return the settings of each run, by its name."""
    wells = [well["name"] for well in tomllib.loads(job.read_text())["wells"]]
    off = {
        "log repair": {f"wells.{name}.repair_logs": False for name in wells},
        "demultiple": {"demultiple.enabled": False},
        "gain": {"amplitudes.enabled": False},
        "attenuation": {"tie.attenuation": False, "tie.nmo_stretch": False},
        "faults and cycle skips": {
            "structure.find_faults": False,
            "structure.drop_cycle_skips": False,
        },
        "weighing of velocities": {"background.velocity_weight": 1},
        "local noise": {"inversion.local_noise": False},
    }
    every = {key: value for settings in off.values() for key, value in settings.items()}
    return {"defaults": {}} | {f"no {name}": one for name, one in off.items()} | {"none": every}


def row(name, scores):
    """Return a line of a Markdown table."""
    cells = [
        " / ".join(f"{scores[one][key]:.{digits}f}" for one in PROPERTIES)
        for key, digits in (("in_band_r", 3), ("error_percent", 2), ("coverage_95", 3))
    ]
    cells.append("{false:.2f} / {found:.2f}".format(**scores["pay"]))
    return f"| {' | '.join([name.capitalize(), *cells])} |"


def main():
    """Run and score each variant."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("survey", type=Path)
    parser.add_argument("scorer")
    parser.add_argument("--only", nargs="+", help='names of rows, such as "no gain"')
    options = parser.parse_args()
    logging.getLogger("avokit").addHandler(logging.NullHandler())
    score = runpy.run_path(options.scorer)["score"]
    job = options.survey / "job.toml"
    print(
        "| Remedies | In-band r | Error, % | Coverage | Pay, false / found |\n|---|---|---|---|---|"
    )
    for name, settings in variants(job).items():
        if options.only and name not in options.only:
            continue
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            copyfile(options.survey / "truth.npz", folder / "truth.npz")
            avokit.run_job(job, output=folder / "out", settings=settings)
            scores = score(folder)
        print(row(name, scores), flush=True)
    alone = " / ".join(f"{scores[one]['background']:.2f}" for one in PROPERTIES)
    print(f"The error of the last row's background alone is {alone} %.")


if __name__ == "__main__":
    main()
