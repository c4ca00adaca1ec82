"""Writes tools/: one scene, saved by other people's encoders.

Needs NumPy, Pillow, tifffile, OpenCV, ImageMagick and libtiff's tools. The
scene is the formula in scene() of formats_test.go. A file's name starts with
what it shows, then the error allowed in levels of 255 (a mean if it starts
with "m", else the worst); "page2" in it picks that page.
"""
import os
import shutil
import subprocess
import tempfile

import cv2
import numpy as np
import tifffile
from PIL import Image

out = os.path.join(os.path.dirname(os.path.abspath(__file__)), "tools")
shutil.rmtree(out, ignore_errors=True)
os.makedirs(out)
os.chdir(tempfile.mkdtemp())

y, x = np.mgrid[:19, :21]
rgb = np.dstack([x * 12, 255 - y * 13, 40 + x * 4 + y * 6]).astype("u1")
alpha = (255 - (x // 4) * 30).astype("u1")
scenes = {"rgb": rgb, "grey": rgb[..., 0], "rgba": np.dstack([rgb, alpha]), "greya": np.dstack([rgb[..., 0], alpha]),
          "bits": ((x * x // 7 + y * y // 5) % 4 < 2).astype("u1") * 255}
for name, scene in scenes.items():
    Image.fromarray(scene).save(name + ".png")


def run(*words):
    subprocess.run(" ".join(words), shell=True, check=True)


def magick(name, options):
    run("convert", name.split("_")[0] + ".png", "-strip", options, f"{out}/{name}")


def tiffcp(name, source, options):
    run("tiffcp", options, source, f"{out}/{name}")


def stored(scene, dtype):
    top = 1 if dtype[0] == "f" else np.iinfo(dtype).max * (1 - 1e-15)
    values = scenes[scene] / 255 * top
    return (values if dtype[0] == "f" else values.round()).astype(dtype)


for k, dtype in enumerate("u1 i2 u2 i4 u4 u8 i8 f2 f4 f8".split()):
    scene = ["rgb", "grey", "greya"][k % 3]
    values, options = stored(scene, dtype), dict(byteorder="<>"[k % 2], bigtiff=k % 4 == 3, compression="zlib")
    options["photometric"] = "rgb" if scene == "rgb" else "minisblack"
    options.update(dict(tile=(16, 16)) if k % 4 < 2 else dict(rowsperstrip=7))
    if scene == "greya":
        options["extrasamples"] = ["unassalpha"]
    if scene != "grey" and k > 2:
        values, options["planarconfig"] = values.transpose(2, 0, 1), "separate"
    tifffile.imwrite(f"{out}/{scene}_1_{dtype}.tif", values, **options)
tifffile.imwrite("u2.tif", stored("rgb", "u2"))
tifffile.imwrite("f4.tif", stored("grey", "f4"))
tifffile.imwrite("u1.tif", rgb)
for codec in "lzw:2 zip:2 zstd:2 lzma packbits".split():
    tiffcp(f"rgb_0_{codec.replace(':', '-')}.tif", "u2.tif", f"-c {codec} -B " + ("-t -w 16 -l 16" if codec == "lzma" else "-r 8"))
tiffcp("rgb_0_fill-order.tif", "u1.tif", "-c lzw -f lsb2msb")
tiffcp("grey_1_float-predictor.tif", "f4.tif", "-c lzw:3")
tiffcp("rgb_m5_jpeg-ycbcr.tif", "u1.tif", "-c jpeg:95 -r 16")
tiffcp("rgb_m2_jpeg-tiles.tif", "u1.tif", "-c jpeg:r:95 -t -w 16 -l 16")
tifffile.imwrite("black.tif", scenes["bits"] > 0, photometric="minisblack")
tifffile.imwrite("white.tif", scenes["bits"] == 0, photometric="miniswhite")
for k, codec in enumerate("g3 g3:2d g3:2d:fill g4".split()):
    tiffcp(f"bits_0_{codec.replace(':', '-')}.tif", ["white.tif", "black.tif"][k % 2], f"-c {codec} -r 12")
Image.fromarray(scenes["bits"] > 0).save(f"{out}/bits_0_runs.tif", compression="tiff_ccitt")
Image.fromarray(rgb).convert("YCbCr").save(f"{out}/rgb_3_ycbcr.tif")
tifffile.imwrite(f"{out}/grey_0_white-is-zero.tif", 65535 - stored("grey", "u2"), photometric="miniswhite")
tifffile.imwrite(f"{out}/grey_0_tinted.tif", stored("grey", "u2"), compression="zlib",
                 extratags=[(320, "H", 768, list(range(768)), False)])
stack = np.stack([255 - scenes["grey"], scenes["grey"], scenes["bits"], scenes["bits"]])
tifffile.imwrite(f"{out}/grey_0_imagej-page2.tif", stack, imagej=True, truncate=True)
tifffile.imwrite(f"{out}/grey_0_stack-page2.tif", stack, photometric="minisblack")
tifffile.imwrite(f"{out}/grey_0_channels-page2.tif", stack, photometric="minisblack", planarconfig="separate")
for name, progressive in ("restarts", 0), ("progressive-restarts", 1):
    cv2.imwrite(f"{out}/rgb_m6_{name}.jpg", rgb[..., ::-1], [cv2.IMWRITE_JPEG_RST_INTERVAL, 1, cv2.IMWRITE_JPEG_PROGRESSIVE, progressive])
cv2.imwrite(f"{out}/rgb_m3_logluv.tif", stored("rgb", "f4")[..., ::-1])

for name, options in {
    "rgb_1_12-bit.tif": "-depth 12", "grey_17_4-bit.tif": "-depth 4", "rgba_2_premultiplied.tif": "-define tiff:alpha=associated",
    "rgb_1_cmyk.tif": "-colorspace cmyk -depth 16", "rgb_m8_palette.tif": "-type palette", "rgb_m6_webp.tif": "-compress webp",
    "rgba_m2_jpeg.tif": "-compress jpeg -quality 95", "greya_m2_jpeg.tif": "-compress jpeg -quality 95",
    "rgb_m2_cmyk.jpg": "-colorspace cmyk -quality 95 -sampling-factor 1x1",
    "rgb_m8_cmyk-subsampled.jpg": "-colorspace cmyk -quality 95 -sampling-factor 2x2",
    "rgb_m6_3x1.jpg": "-quality 95 -sampling-factor 3x1", "rgb_m8_4x1.jpg": "-quality 95 -sampling-factor 4x1",
    "rgb_m9_1x4-progressive.jpg": "-quality 95 -sampling-factor 1x4 -interlace plane",
    "greya_0_16-bit.png": "-define png:bit-depth=16", "grey_85_2-bit.png": "-depth 2", "rgba_0_interlaced.png": "-interlace png",
    "grey_0_rle8.bmp": "-type palette -compress rle -define bmp:format=bmp3", "bits_0_one.bmp": "-type bilevel",
    "rgb_9_565.bmp": "-define bmp:subtype=RGB565", "rgb_0_os2.bmp": "-define bmp:format=bmp2", "rgba_0_masks.bmp": "",
    "rgba_0_lossless.webp": "-define webp:lossless=true", "rgba_m5_lossy.webp": "-quality 95",
    "bits_0_text.pbm": "-compress none", "bits_0_binary.pbm": "", "grey_0_text.pgm": "-compress none",
    "rgb_1_12-bit.ppm": "-depth 12", "rgba_0_alpha.pam": "", "rgb_1_cmyk.pam": "-colorspace cmyk", "grey_1_float.pfm": "",
}.items():
    magick(name, options)

frames = [scenes["grey"].copy(), scenes["grey"]]
frames[0][6:12, 4:10] = 255
for name, options in {"gif": {}, "png": {}, "webp": dict(lossless=True)}.items():
    first, second = map(Image.fromarray, frames)
    first.save(f"{out}/grey_0_animated-page2.{name}", save_all=True, append_images=[second], **options)
np.save(f"{out}/rgb_0_fortran.npy", np.asfortranarray(rgb))
np.save(f"{out}/rgb_0_channels-first.npy", rgb.transpose(2, 0, 1).copy())
np.save(f"{out}/grey_0_stack-page2.npy", stack)
np.save(f"{out}/bits_0_bool.npy", scenes["bits"] > 0)
