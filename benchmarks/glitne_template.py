"""A template against plain Gaussian classifiers, on intervals of Glitne well 2 left out of the fit.

Usage: python benchmarks/glitne_template.py qsiwell2_lfc.csv

The logs are from Avseth, Mukerji and Mavko (2005), and their classes by A. Amato del Monte.
"""

import logging
import sys
from dataclasses import replace

import numpy as np
from scipy import stats

import avokit
from avokit.commands.template.summary import confusion_lines, describe_template
from avokit.core.elastic import log_elastic

FACIES = {4: "shale", 1: "brine_sand", 2: "oil_sand"}
NAMES = list(FACIES.values())
FOLDS = 5
GUARD_M = 1.0  # left out on both sides too, since neighbouring samples are nearly the same


def by_template(logs, fitted):
    """Return each sample's class by a template that saw only the `fitted` ones."""
    curves = {role: np.where(fitted, values, np.nan) for role, values in logs.curves.items()}
    template = avokit.calibrate_template(replace(logs, curves=curves), facies=FACIES)
    return avokit.classify_logs(logs, template).index


def by_gaussians(inputs, labels, fitted):
    """Return the likeliest of one Gaussian per class, weighted by the classes' counts."""
    scores = np.full((len(NAMES), len(labels)), -np.inf)
    for number in range(len(NAMES)):
        own = inputs[:, fitted & (labels == number)]
        if own.shape[1] > 2 * len(inputs):
            gaussian = stats.multivariate_normal(own.mean(1), np.cov(own))
            scores[number] = gaussian.logpdf(inputs.T) + np.log(own.shape[1])
    return scores.argmax(0)


def main(path):
    """Print the misfit, and the confusion matrices for two lengths of interval."""
    logging.getLogger("avokit").setLevel(logging.ERROR)
    logs = avokit.read_logs(path, curves={"facies": "LFC"}, units={"DEPTH": "m"})
    whole = avokit.calibrate_template(logs, facies=FACIES)
    print(describe_template(whole, [logs]))
    labels, depth = whole.label(logs), logs.md_m
    elastic = log_elastic(*(logs.curves[role] for role in ("vp", "vs", "density")))
    with_depth = np.vstack([elastic, depth / 1000])
    methods = {
        "template": lambda fitted: by_template(logs, fitted),
        "Gaussian": lambda fitted: by_gaussians(elastic, labels, fitted),
        "Gaussian with depth": lambda fitted: by_gaussians(with_depth, labels, fitted),
    }
    for interval_m in (10, 30):
        fold = ((depth - depth[0] + [[-GUARD_M], [0], [GUARD_M]]) // interval_m) % FOLDS
        for name, method in methods.items():
            counts = np.zeros((len(NAMES), len(NAMES) + 1), int)
            for number in range(FOLDS):
                found = method((fold != number).all(0))
                scored = (fold[1] == number) & (labels >= 0)
                np.add.at(counts, (labels[scored], found[scored]), 1)
            right = np.trace(counts) / counts.sum()
            print(f"\nIntervals of {interval_m} m left out; {name}: {right:.1%} right")
            print("\n".join(confusion_lines(NAMES, counts)))


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
