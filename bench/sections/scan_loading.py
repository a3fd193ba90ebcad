"""Loading a compressed CT series, beside dcm2niix, and the memory that rendering it takes."""

import statistics
from pathlib import Path

import numpy as np
import pydicom

from bench.page import duration, megabytes, table, times
from bench.session import Session, run

SIDE, SLICES = 512, 248
MEMORY_TARGET_BYTES = 600e6
RUNS = 3


def chest_slice(height: float, random: np.random.Generator) -> np.ndarray:
    """Hounsfield units of a body with lungs, ribs and a spine, and about the noise of a real scan."""
    y, x = np.ogrid[-1 : 1 : SIDE * 1j, -1 : 1 : SIDE * 1j]
    body = np.hypot(x / 0.85, y / 0.6)
    lungs = np.hypot(np.hypot((abs(x) - 0.35) / 0.27, y / 0.4), height / 0.8) < 1
    bones = ((abs(body - 0.87) < 0.03) & (np.sin(35 * height + 4 * y) > 0.3)) | (np.hypot(x, y - 0.35) < 0.09)
    return np.select([bones, lungs, body < 1], [700, -850, 40], -1000) + random.normal(0, 12, body.shape)


def generated_series(session: Session) -> Path:
    folder, plain = session.new_file(""), session.new_file(".dcm")
    folder.mkdir()
    random = np.random.default_rng(0)
    file = pydicom.Dataset()
    file.file_meta = pydicom.dataset.FileMetaDataset()
    file.is_little_endian, file.is_implicit_VR = True, False
    file.SOPClassUID, file.Modality = pydicom.uid.CTImageStorage, "CT"
    file.StudyInstanceUID, file.SeriesInstanceUID = pydicom.uid.generate_uid(), pydicom.uid.generate_uid()
    file.Rows = file.Columns = SIDE
    file.SamplesPerPixel, file.PhotometricInterpretation = 1, "MONOCHROME2"
    file.BitsAllocated, file.BitsStored, file.HighBit, file.PixelRepresentation = 16, 16, 15, 1
    file.PixelSpacing, file.ImageOrientationPatient = [0.7, 0.7], [1, 0, 0, 0, 1, 0]
    for k in range(SLICES):
        file.SOPInstanceUID, file.InstanceNumber = pydicom.uid.generate_uid(), k + 1
        file.ImagePositionPatient = [0, 0, 1.25 * k]
        file.PixelData = chest_slice(2 * k / SLICES - 1, random).astype("<i2").tobytes()
        file.save_as(plain, write_like_original=False)
        run("gdcmconv", "--jpeg", plain, folder / f"{k}.dcm")
    return folder


def measure(session: Session) -> str:
    series = session.samples / "data/scan/dicom_chest" if session.samples else generated_series(session)
    converted = session.new_file("")
    converted.mkdir()
    ours = statistics.median(run(session.program, "info", series)[0] for _ in range(RUNS))
    theirs = statistics.median(run("dcm2niix", "-z", "n", "-w", 1, "-o", converted, series)[0] for _ in range(RUNS))
    rendered = session.render(series, "preview", *session.size_option, "--set", "volumes.0.shading=shadows")
    peak = megabytes(rendered.stats["peak_memory_bytes"])
    rows = [
        ["`dcm2niix`, to uncompressed NIfTI", duration(theirs), ""],
        ["`sfumato info`, which loads every voxel", f"{duration(ours)}, {times(theirs / ours)} as fast", "no slower"],
        ["`sfumato render` at `preview`, with `shadows`", duration(rendered.seconds), ""],
        ["Its peak memory", peak, megabytes(MEMORY_TARGET_BYTES)],
    ]
    return table([f"{SIDE}×{SIDE}×{SLICES} CT in lossless JPEG", "Whole process", "Target"], rows)
