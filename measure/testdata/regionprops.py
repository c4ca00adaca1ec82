"""Draws labels.png and values.png, and saves scikit-image's measures of them as regionprops.json."""
import json

import numpy as np
import skimage
from scipy import ndimage
from skimage import io, measure

random = np.random.default_rng(1)
blobs = ndimage.gaussian_filter(random.normal(size=(96, 128)), 2.6) > 0.035
labels = measure.label(blobs).astype(np.uint8)
y, x = np.indices(labels.shape)
labels[np.hypot(x - 60, y - 50) < 16] = 0
labels[abs(np.hypot(x - 60, (y - 50) * 1.4) - 10) < 4] = 100  # a hole
labels[49:52, 58:63] = 101
labels[labels == 2] = 5  # two parts
values = random.integers(0, 256, (*labels.shape, 3), np.uint8)
io.imsave("labels.png", labels, check_contrast=False)
io.imsave("values.png", values)

NAMES = ["label", "area", "centroid", "axis_major_length", "axis_minor_length", "orientation", "eccentricity",
         "solidity", "feret_diameter_max", "equivalent_diameter_area", "perimeter_crofton",
         "intensity_mean", "intensity_min", "intensity_max"]
rows = []
for region in measure.regionprops(labels, values):
    row = {name: np.asarray(region[name]).tolist() for name in NAMES}
    row["intensity_std"] = values[labels == region.label].std(0).tolist()
    rows.append(json.dumps(row))
with open("regionprops.json", "w") as file:
    file.write(f'{{"version": "{skimage.__version__}", "regions": [\n' + ",\n".join(rows) + "\n]}\n")
