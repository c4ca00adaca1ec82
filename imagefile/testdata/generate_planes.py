"""Writes stacks/, dicom/, heif/, profiles/ and page-to-a-row.tif with other people's encoders.

Needs NumPy, Pillow, tifffile, pydicom, DCMTK, GDCM's tools, avifenc and
heif-enc. The values are the formulas in planes_test.go and dicom_test.go.
"""
import os
import shutil
import subprocess
import tempfile
from typing import Any

import numpy as np
import tifffile
from PIL import Image, ImageCms
from pydicom import dataset, dcmread, encaps, uid

HERE = os.path.dirname(os.path.abspath(__file__))
Y, X = np.mgrid[:10, :12]


def folder(name: str) -> str:
    path = os.path.join(HERE, name)
    shutil.rmtree(path, ignore_errors=True)
    os.makedirs(path)
    return path


def run(*words: str) -> None:
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)


def stacks(out: str) -> None:
    """Two frames of three slices of two channels, 0.25 by 0.5 by 2 µm."""
    t, z, c = np.mgrid[:2, :3, :2][..., None, None]
    tzc = (1000 * t + 100 * ((z + X) % 3) + 4000 * c + 12 * Y + X).astype("u2")
    imagej = {"axes": "TZCYX", "unit": "um", "spacing": 2}
    for name, whole in ("imagej", False), ("imagej-one-directory", True):
        tifffile.imwrite(f"{out}/{name}.tif", tzc, imagej=True, resolution=(4, 2), metadata=imagej, truncate=whole)
    sizes = {"PhysicalSizeX": 0.25, "PhysicalSizeY": 500, "PhysicalSizeYUnit": "nm", "PhysicalSizeZ": 2}
    for axes in "TZC", "CTZ", "ZCT":
        values = tzc.transpose(*map("TZC".index, axes), 3, 4)
        tifffile.imwrite(f"{out}/{axes}.ome.tif", values, photometric="minisblack",
                         metadata={"axes": axes + "YX", **sizes})
    tifffile.imwrite(f"{out}/samples.ome.tif", tzc.transpose(0, 1, 3, 4, 2), photometric="minisblack",
                     planarconfig="contig", metadata={"axes": "TZYXS", **sizes})
    tifffile.imwrite(f"{out}/uncalibrated-named.tif", tzc.transpose(2, 1, 0, 3, 4), photometric="minisblack",
                     metadata={"axes": "CZTYX"}, resolution=(300, 300))
    tifffile.imwrite(f"{out}/uncalibrated-shaped.tif", tzc, photometric="minisblack", resolution=(72, 72))
    tifffile.imwrite(f"{HERE}/page-to-a-row.tif", tzc[0, 0].transpose(1, 2, 0))
    np.save(f"{out}/uncalibrated-first.npy", tzc)
    np.save(f"{out}/uncalibrated-last.npy", np.asfortranarray(tzc.transpose(0, 1, 3, 4, 2)))


def scan(values: np.ndarray, photometric: str, stored: int, **more: Any) -> dataset.FileDataset:
    meta = dataset.FileMetaDataset()
    meta.MediaStorageSOPClassUID, meta.MediaStorageSOPInstanceUID = "1.2.840.10008.5.1.4.1.1.7.3", "2.25.1"
    meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    d = dataset.FileDataset("", {}, file_meta=meta, preamble=bytes(128), is_implicit_VR=False, is_little_endian=True)
    d.SOPClassUID, d.SOPInstanceUID, d.SeriesInstanceUID = meta.MediaStorageSOPClassUID, "2.25.1", "2.25.2"
    d.PatientName, d.PatientID, d.PixelSpacing = "SECRET^NAME", "SECRET-ID", [0.5, 0.25]
    d.ReferencedImageSequence = [item(Rows=3, PatientName="SECRET^NESTED")]
    d.Rows, d.Columns, d.PhotometricInterpretation = 10, 12, photometric
    d.SamplesPerPixel = 3 if photometric[0] in "RY" else 1
    d.BitsAllocated, d.BitsStored, d.HighBit = 8 * values.itemsize, stored, stored - 1
    d.PixelRepresentation, d.PixelData = int(values.dtype.kind == "i"), values.tobytes()
    for name, value in more.items():
        setattr(d, name, value)
    return d


def item(**attributes: Any) -> dataset.Dataset:
    d = dataset.Dataset()
    for name, value in attributes.items():
        setattr(d, name, value)
    return d


def dicom(out: str) -> None:
    """A file's name is what it shows, the error allowed, and how it was written."""
    ct = np.array([150 * X - 97 * Y - 800 + 5 * k for k in range(2)], "<i2")
    rgb = np.array([np.dstack([20 * X, 250 - 9 * Y, 40 + 4 * X + 6 * Y + k]) for k in range(2)], "u1")
    index = np.array([12 * Y + X + k for k in range(2)], "u1")
    palette = {}
    for k, colour in enumerate(["Red", "Green", "Blue"]):
        palette[colour + "PaletteColorLookupTableDescriptor"] = [128, 0, 16]
        palette[colour + "PaletteColorLookupTableData"] = ((np.arange(128) * (k + 1) % 256) * 257).astype("<u2").tobytes()
    two = {"NumberOfFrames": 2}
    sources = {
        "ct": scan(ct, "MONOCHROME2", 12, RescaleSlope=2, RescaleIntercept=-24, WindowCenter=[40, 9],
                   WindowWidth=[401, 9], **two),
        "xray": scan((ct + 2000).astype("<u2"), "MONOCHROME1", 12, **two),
        "rgb": scan(rgb, "RGB", 8, PlanarConfiguration=0, **two),
        "palette": scan(index, "PALETTE COLOR", 8, **palette, **two),
    }
    exact = {"implicit": "dcmconv +ti -e", "big": "dcmconv +tb", "deflated": "dcmconv +td", "bare": "dcmconv -F +ti",
             "rle": "dcmcrle", "lossless": "dcmcjpeg +e1", "gdcm-rle": "gdcmconv --rle", "gdcm-jpeg": "gdcmconv --jpeg"}
    for kind, d in sources.items():
        d.save_as(f"{out}/{kind}_0_explicit.dcm", write_like_original=False)
        for name, command in exact.items():
            if kind in ("ct", "rgb") or name in ("big", "rle"):
                run(*command.split(), f"{out}/{kind}_0_explicit.dcm", f"{out}/{kind}_0_{name}.dcm")
    others = {f"xray_0_predictor-{k}": f"dcmcjpeg +el +sv {k} -ot" for k in range(2, 8)}
    others.update({
        "xray_3_shifted": "dcmcjpeg +el +pt 2", "ct_4_extended": "dcmcjpeg +ee +rm +q 100",
        "rgb_3_baseline": "dcmcjpeg +eb +q 100 +s4", "rgb_2_baseline-rgb": "dcmcjpeg +eb +q 100 +cr",
        "rgb_14_baseline-422": "dcmcjpeg +eb +q 100 +s2", "rgb_0_planar": "gdcmconv --raw --planar-configuration 1",
        "refuse_0_jpeg-ls": "dcmcjpls", "refuse_0_jpeg-2000": "gdcmconv --j2k",
    })
    for name, command in others.items():
        kind = name.split("_")[0].replace("refuse", "xray")
        run(*command.split(), f"{out}/{kind}_0_explicit.dcm", f"{out}/{name}.dcm")
    d = dcmread(f"{out}/rgb_0_lossless.dcm")
    d.PixelData = encaps.encapsulate(list(encaps.generate_pixel_data_frame(d.PixelData, 2)), 3, has_bot=False)
    d.save_as(f"{out}/rgb_0_fragments.dcm")
    luma = np.array([np.asarray(Image.fromarray(frame).convert("YCbCr")) for frame in rgb])
    pairs = np.stack([luma[:, :, ::2, 0], luma[:, :, 1::2, 0], luma[:, :, ::2, 1], luma[:, :, ::2, 2]], -1)
    groups = [item(PlanePositionSequence=[item(ImagePositionPatient=[0, 0, 3 * k])],
                   PixelValueTransformationSequence=[item(RescaleSlope=2, RescaleIntercept=10 * k - 24)]) for k in (1, 0)]
    shared = item(PixelMeasuresSequence=[item(PixelSpacing=[0.5, 0.25])],
                  PlaneOrientationSequence=[item(ImageOrientationPatient=[1, 0, 0, 0, 1, 0])])
    for name, d in {
        "rgb_3_ybr-planar": scan(luma.transpose(0, 3, 1, 2), "YBR_FULL", 8, PlanarConfiguration=1, **two),
        "rgb_16_ybr-422": scan(pairs, "YBR_FULL_422", 8, PlanarConfiguration=0, **two),
        "ct_0_overlay-bits": scan(ct & 0xfff | 0x5000, "MONOCHROME2", 12, RescaleSlope=2, RescaleIntercept=-24, **two),
        "ct_0_enhanced": scan(ct[[0, 0]], "MONOCHROME2", 16, PixelSpacing=None, PerFrameFunctionalGroupsSequence=groups,
                              SharedFunctionalGroupsSequence=[shared], **two),
    }.items():
        d.save_as(f"{out}/{name}.dcm", write_like_original=False)
    os.mkdir(f"{out}/series")
    # Sagittal slices, whose normal is -x. Neither names nor numbers are in their order.
    sagittal = [0, 1, 0, 0, 0, -1]
    for name, k in zip("BDAC", range(4)):
        scan(ct[0], "MONOCHROME2", 12, RescaleSlope=2, RescaleIntercept=10 * k - 24, InstanceNumber=(3 * k + 1) % 4,
             ImageOrientationPatient=sagittal, ImagePositionPatient=[5 - 2.5 * k, 7, 7]).save_as(f"{out}/series/{name}")
    scan(ct[0], "MONOCHROME2", 12, ImageOrientationPatient=[1, 0, 0, 0, 1, 0],
         ImagePositionPatient=[0, 0, 0]).save_as(f"{out}/series/localiser")
    scan(ct[0], "MONOCHROME2", 12, SeriesInstanceUID="2.25.3").save_as(f"{out}/series/0-other-series")


def heif(out: str) -> None:
    """A file's name is the EXIF orientation that shows it as its container does."""
    y, x = np.mgrid[:64, :96]
    rgb = np.dstack([2 * x + 30, 240 - 3 * y, 40 + x + y]).astype("u1")
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    Image.fromarray(rgb).save("rgb.png", icc_profile=profile)
    Image.fromarray(np.dstack([rgb, (255 - x).astype("u1")])).save("rgba.png")
    Image.fromarray(np.pad(rgb, ((2, 6), (4, 0), (0, 0)), "edge")).save("padded.png")
    for name, options in {
        "1_profile": "rgb.png", "8_left": "--irot 1 --ignore-icc rgb.png", "3_half": "--irot 2 --ignore-icc -d 10 rgb.png",
        "4_flipped": "--imir 0 --ignore-icc rgb.png", "5_both": "--irot 3 --imir 1 --ignore-icc rgb.png",
        "1_alpha": "rgba.png", "6_cropped": "--crop 4,2,96,64 --irot 3 padded.png", "1_film": "--ignore-icc rgb.png rgb.png",
    }.items():
        run("avifenc", "--min", "4", "--max", "4", *options.split(), f"{out}/{name}.avif")
    run("heif-enc", "-q", "90", "-o", f"{out}/1_profile.heic", "rgb.png")
    Image.fromarray(255 - rgb).save("second.png")
    run("heif-enc", "-q", "90", "-o", f"{out}/1_two.heic", "rgb.png", "second.png")
    # As an iPhone does, give the turn in the container and again in EXIF.
    for orientation, quarters in (3, 2), (6, 3):
        exif = Image.Exif()
        exif[274] = orientation
        Image.fromarray(rgb).save("turned.jpg", exif=exif, quality=98)
        run("heif-enc", "-q", "90", "-o", "turned.heic", "turned.jpg")
        with open("turned.heic", "rb") as plain, open(f"{out}/{orientation}_turned.heic", "wb") as turned:
            turned.write(plain.read().replace(b"pixi\0", b"irot" + bytes([quarters])))
    for name in "jpg", "png", "tif", "webp":
        Image.fromarray(rgb[:8, :8]).save(f"{out}/../profiles/rgb.{name}", icc_profile=profile)


os.chdir(tempfile.mkdtemp())
stacks(folder("stacks"))
dicom(folder("dicom"))
folder("profiles")
heif(folder("heif"))
