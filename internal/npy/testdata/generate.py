"""Writes the arrays beside it with NumPy. Each holds 10 y + x in 3 rows of 5."""
import os

import numpy as np

os.chdir(os.path.dirname(os.path.abspath(__file__)))
y, x = np.mgrid[:3, :5]
values = 10 * y + x
for code in "u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8".split():
    np.save(code, values.astype(code))
np.save("big-endian-fortran", np.asfortranarray(values.astype(">f8")))
np.save("squeezed", values[None, :, :, None].astype(">i2"))
for major in 2, 3:
    with open(f"version-{major}.npy", "wb") as file:
        np.lib.format.write_array(file, values.astype("f4"), version=(major, 0))
