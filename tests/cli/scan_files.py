"""Writes scans with libraries that the program does not use, and looks at what it makes of them.

An array is indexed [i, j, k], and a matrix takes (i, j, k, 1) to patient space: LPS, in millimetres.
"""

import gzip
import json
import struct
import subprocess
from pathlib import Path

import nibabel
import numpy as np
import pydicom
import tifffile
from command import render, sfumato
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkIOImage import vtkMetaImageWriter
from vtkmodules.vtkIOLegacy import vtkStructuredPointsWriter
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter

RAS = np.diag([-1.0, -1, 1, 1])
PATIENT = "Secret^Name"


def matrix(spacing=(1, 1, 1), origin=(0, 0, 0), turn=None):
    result = np.eye(4)
    result[:3, :3] = (np.eye(3) if turn is None else turn) * spacing
    result[:3, 3] = origin
    return result


PLAIN = matrix()
SPACED = matrix((0.5, 0.75, 1.25), (-3, 4, 20))
TURNED = matrix((0.5, 0.75, 1.25), (-3, 4, 20), np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3)


def noise(dtype="int16", low=0, high=100, shape=(13, 10, 7), seed=1):
    return np.random.default_rng(seed).integers(low, high, shape, endpoint=True).astype(dtype)


def info(path):
    return json.loads(sfumato("info", path, "--json").stdout)


def notes(path):
    return "\n".join(info(path)["warnings"])


def picture(path, low, high, centre, radius, depth, *words, **keys):
    """Every voxel shows in it, and colour follows value."""
    points = [[float(low), 0, 1, 0.5, 0.3], [float(high), 1, 0, 0.5, 0.9]]
    scene = {
        "image": {"width": 40, "height": 40, "samples": 1},
        "camera": {"position": list(centre + radius * np.array([1, 2, 3])), "look_at": list(centre), "fov": 32},
        "lights": [],
        "volumes": [
            {"file": str(path), "shading": "none", "transfer": {"points": points, "unit_distance": depth}, **keys}
        ],
    }
    Path("look.json").write_text(json.dumps(scene))
    return render("look.json", "--quality", "preview", *words)


def assert_shows(path, values, world=PLAIN, *words, tolerance=2e-3, **keys):
    """The file gives the same picture as these values do, as floats in NIfTI."""
    half = (np.array(values.shape) - 1) / 2
    sides = np.linalg.norm(world[:3, :3], axis=0) * values.shape
    view = values.min(), values.max(), (world @ [*half, 1])[:3], np.linalg.norm(sides) / 2, sides.min()
    expected = picture(write_nifti("expected.nii", values.astype("float32"), world), *view)
    assert expected[..., 3].max() > 0.05
    np.testing.assert_allclose(picture(path, *view, *words, **keys), expected, atol=tolerance)


def assert_described(path, values, world=PLAIN):
    found = info(path)
    assert found["size"] == list(values.shape)
    np.testing.assert_allclose([found["min"], found["max"]], [values.min(), values.max()], rtol=1e-6, atol=1e-5)
    np.testing.assert_allclose(found["world_from_voxel"], world, atol=1e-4)
    np.testing.assert_allclose(found["spacing"], np.linalg.norm(world[:3, :3], axis=0), rtol=1e-5)
    return found


def assert_holds(path, values, world=PLAIN):
    assert_shows(path, values, world)
    return assert_described(path, values, world)


def replace_bytes(path, old, new):
    content = Path(path).read_bytes()
    assert old in content
    Path(path).write_bytes(content.replace(old, new, 1))


def overwrite_bytes(path, offset, new):
    with Path(path).open("r+b") as file:
        file.seek(offset)
        file.write(new)


def write_nifti(path, values, world=PLAIN, kind=nibabel.Nifti1Image, order="<"):
    header = kind.header_class(endianness=order)
    header.set_data_dtype(values.dtype)
    kind(values, RAS @ world, header).to_filename(path)
    return path


def nrrd_geometry(world, space="left-posterior-superior"):
    columns = ["({},{},{})".format(*column) for column in world[:3].T]
    return {"space": space, "space directions": " ".join(columns[:3]), "space origin": columns[3]}


def write_nrrd(path, values, world=PLAIN, fields=None, data=None):
    header = {
        "type": {"float32": "float", "float64": "double"}.get(values.dtype.name, values.dtype.name),
        "dimension": values.ndim,
        "sizes": " ".join(map(str, values.shape)),
        "endian": "big" if values.dtype.byteorder == ">" else "little",
        "encoding": "gzip",
        **({} if world is None else nrrd_geometry(world)),
        **(fields or {}),
    }
    text = "NRRD0005\n# sizes: 1\n" + "".join(f"{key}: {value}\n" for key, value in header.items())
    Path(path).write_bytes(text.encode() + (b"\n" + gzip.compress(values.tobytes("F")) if data is None else data))
    return path


def write_mrc(path, values, world=PLAIN, axes=(1, 2, 3), start=(0, 0, 0)):
    order = ">" if values.dtype.byteorder == ">" else "<"
    mode = {"int8": 0, "uint8": 0, "int16": 1, "float32": 2, "uint16": 6, "float16": 12}[values.dtype.name]
    cell = 10 * np.linalg.norm(world[:3, :3], axis=1)
    fields = (*values.shape, mode, *start, 10, 10, 10, *cell, 90, 90, 90, *axes, values.min(), values.max(), 0, 1, 80)
    header = struct.pack(order + "10i6f3i3f2i100x3f", *fields, *world[:3, 3]) + b"MAP "
    Path(path).write_bytes(header.ljust(1024 + 80, b"\0") + values.tobytes("F"))
    return path


def write_imagej(path, values, world=PLAIN, axes="ZYX", **options):
    x, y, z = np.diag(world)[:3]
    metadata = {"spacing": z, "unit": "mm", "axes": axes}
    tifffile.imwrite(path, values.T, imagej=True, resolution=(1 / x, 1 / y), metadata=metadata, **options)
    return path


def vtk_image(values, world=PLAIN, of_cells=False):
    spacing = np.linalg.norm(world[:3, :3], axis=0)
    image = vtkImageData()
    image.SetDimensions(*(np.array(values.shape[:3]) + of_cells))
    image.SetSpacing(*spacing)
    image.SetOrigin(*(world @ [*[-0.5 * of_cells] * 3, 1])[:3])
    image.SetDirectionMatrix(*(world[:3, :3] / spacing).ravel())
    data = image.GetCellData() if of_cells else image.GetPointData()
    array = numpy_to_vtk(values.reshape(np.prod(values.shape[:3]), -1, order="F"), deep=True)
    array.SetName("values")
    data.SetScalars(array)
    return image


def write_with_vtk(path, image, **settings):
    kinds = {".vtk": vtkStructuredPointsWriter, ".vti": vtkXMLImageDataWriter}
    writer = kinds.get(Path(path).suffix, vtkMetaImageWriter)()
    writer.SetInputData(image)
    writer.SetFileName(str(path))
    for name, value in settings.items():
        getattr(writer, f"Set{name}")(value)
    writer.Write()
    return path


def decimals(numbers):
    return [round(float(x), 6) for x in numbers]


def dataset(**attributes):
    result = pydicom.Dataset()
    for name, value in attributes.items():
        if value is not None:
            setattr(result, name, value)
    return result


def dicom_geometry(world):
    spacing = np.linalg.norm(world[:3, :2], axis=0)
    return {
        "ImagePositionPatient": decimals(world[:3, 3]),
        "ImageOrientationPatient": decimals((world[:3, :2] / spacing).T.ravel()),
        "PixelSpacing": decimals(spacing[::-1]),
    }


def write_dicom_file(path, values, syntax=pydicom.uid.ExplicitVRLittleEndian, bare=False, **attributes):
    stored = values.astype(values.dtype.newbyteorder("<" if syntax.is_little_endian else ">"))
    usual = {
        "SOPClassUID": pydicom.uid.CTImageStorage,
        "SOPInstanceUID": pydicom.uid.generate_uid(entropy_srcs=[str(path)]),
        "Modality": "CT",
        "PatientName": PATIENT,
        "SeriesDescription": PATIENT,
        "SeriesInstanceUID": "1.2.3",
        "Columns": values.shape[0],
        "Rows": values.shape[1],
        "SamplesPerPixel": 1,
        "PhotometricInterpretation": "MONOCHROME2",
        "BitsAllocated": 8 * values.itemsize,
        "BitsStored": 8 * values.itemsize,
        "HighBit": attributes.get("BitsStored", 8 * values.itemsize) - 1,
        "PixelRepresentation": int(values.dtype.kind == "i"),
        "PixelData": stored.tobytes("F"),
    }
    file = dataset(**{**usual, **attributes})
    file.is_little_endian, file.is_implicit_VR = syntax.is_little_endian, syntax.is_implicit_VR
    if not bare:
        file.file_meta = pydicom.dataset.FileMetaDataset()
        file.file_meta.TransferSyntaxUID = syntax
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    pydicom.dcmwrite(path, file, write_like_original=bare)
    return path


def write_dicom(folder, values, world=PLAIN, places=None, name="{}.dcm", each=lambda k: {}, **attributes):
    """Neither the names nor the instance numbers are in order. `places` are the slices' positions along k."""
    numbers = np.random.default_rng(2).permutation(values.shape[2])
    for k, place in enumerate(range(values.shape[2]) if places is None else places):
        own = {**dicom_geometry(world @ matrix(origin=(0, 0, place))), "InstanceNumber": numbers[k]}
        write_dicom_file(Path(folder, name.format(numbers[k])), values[:, :, k], **{**own, **attributes, **each(k)})
    return folder


def compress_dicom(folder, *options):
    for path in Path(folder).iterdir():
        subprocess.run(["gdcmconv", *options, path, path], check=True)
    return folder
