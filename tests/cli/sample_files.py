"""One small, whole file of each format and each way of packing it, to be damaged, fuzzed or saved in other ways.

The start of a name says what the file is read as.
"""

import base64
import bz2
import contextlib
import json
import struct
import subprocess
from pathlib import Path

import nibabel
import numpy as np
import OpenImageIO as oiio
import pydicom
import pyopenvdb
import tifffile
import vdb_writer
from command import ROOT, puff, write_volume
from mesh_files import sphere, write_glb, write_obj
from scan_files import (
    SPACED,
    TURNED,
    dataset,
    dicom_geometry,
    matrix,
    noise,
    vtk_image,
    write_dicom_file,
    write_imagej,
    write_mrc,
    write_nifti,
    write_nrrd,
    write_with_vtk,
)

VALUES = noise("uint16", 0, 4000, (6, 5, 4))
BALL = sphere(steps=3)

VP = "1\n1\n0.9\n0.1\n0.2\n10.5\n6 0 0 1500.5 0.25 4000 0.75\n4 0 1 255 1\n8 -10.5 0.5 0.25 0 4000 1 0.75 1\n"
SLICER_XML = """<?xml version="1.0"?>
<MRML version="Slicer4">
 <VolumeProperty name="Bone" shade="1" interpolation="1" ambient="0.1" diffuse="0.9" specular="0.2" specularPower="10.5"
  scalarOpacity="6 0 0 1500.5 0.25 4000 0.75" gradientOpacity="4 0 1 255 1"
  colorTransfer="8 -10.5 0.5 0.25 0 4000 1 0.75 1"/>
</MRML>
"""
PARAVIEW = [
    {
        "Name": "Café",
        "ColorSpace": "Diverging",
        "RGBPoints": [-10.5, 0.23, 0.3, 0.75, 4000, 0.7, 0.02, 0.15],
        "Points": [0, 0.1, 0.25, 0, 4000, 0.7, 0.5, 0.5],
    }
]
SLICER_COMPONENT = {
    "shade": True,
    "lighting": {"diffuse": 0.9, "ambient": 0.1},
    "rgbTransferFunction": {"points": [{"x": -10.5, "color": [0.5, 0.25, 0]}, {"x": 4000, "color": [1, 0.75, 1]}]},
    "scalarOpacity": {"points": [{"x": 0, "y": 0, "midpoint": 0.25}, {"x": 4000, "y": 0.75}]},
}


def write_volumes():
    write_volume("volume-blosc.vdb", puff(3))
    ball = pyopenvdb.createLevelSetSphere(2.5, center=(8, 8, 8), voxelSize=1, halfWidth=2)
    ball.saveFloatAsHalf = True
    wind = pyopenvdb.Vec3SGrid()
    wind.fill((0, 0, 0), (8, 7, 7), (1, -2, 3))
    wind.transform = pyopenvdb.createFrustumTransform((0, 0, 0), (20, 20, 20), 0.5, 10)
    pyopenvdb.write("volume-kinds.vdb", [ball, wind, ball.copy()])
    values = noise("float32", 0, 3, (8, 8, 8))
    grids = [vdb_writer.Grid(values > 1, "inside", "mask", compression=3), vdb_writer.Grid(values, compression=3)]
    Path("volume-stream.vdb").write_bytes(vdb_writer.encode(grids, stream=True))


def write_scans():
    write_nifti("scan-plain.nii", np.stack([VALUES, VALUES], -1), TURNED)
    write_nifti("scan-second.nii", VALUES.astype("float32"), TURNED, nibabel.Nifti2Image, ">")
    write_nifti("scan-zipped.nii.gz", VALUES)
    write_nrrd("scan-zipped.nrrd", VALUES, TURNED)
    write_nrrd("scan-bzip2.nrrd", VALUES, TURNED, {"encoding": "bzip2"}, b"\n" + bz2.compress(VALUES.tobytes("F")))
    text = "\n" + "\n".join(" ".join(map(str, row)) for row in (VALUES / 8).T.reshape(-1, 6)) + "\n"
    fields = {"encoding": "ascii", "spacings": "0.5 0.75 1.25", "axis mins": "-3.5 4 20", "kinds": "space space space"}
    write_nrrd("scan-text.nrrd", VALUES.astype("float32"), None, fields, text.encode())
    write_mrc("scan-plain.mrc", VALUES, SPACED)
    np.save("scan-plain.npy", VALUES)
    image = vtk_image(VALUES, SPACED)
    write_with_vtk("scan-zipped.mha", image)
    write_with_vtk("scan-binary.vtk", image, FileType=2)
    write_with_vtk("scan-text.vtk", vtk_image(VALUES / 8, SPACED))
    write_with_vtk("scan-text.vti", vtk_image(VALUES / 8, SPACED), DataMode=0)
    for name, compressor in [("zlib", 1), ("lz4", 2), ("lzma", 3)]:
        write_with_vtk(f"scan-{name}.vti", image, CompressorType=compressor, EncodeAppendedData=name == "zlib")
    write_imagej("scan-imagej.tif", VALUES, SPACED)
    tiles = {"tile": (16, 16), "compression": "zlib", "photometric": "minisblack"}
    tifffile.imwrite("scan-tiled.tif", VALUES.T, ome=True, metadata={"axes": "ZYX", "PhysicalSizeX": 2}, **tiles)


def write_dicoms():
    values = noise("uint16", 0, 4000, (16, 12, 2))
    places = [dicom_geometry(matrix(origin=(0, 0, k)))["ImagePositionPatient"] for k in range(2)]
    frames = [dataset(PlanePositionSequence=[dataset(ImagePositionPatient=place)]) for place in places]
    more = {
        **dicom_geometry(matrix()),
        "NumberOfFrames": 2,
        "RescaleSlope": 2,
        "PerFrameFunctionalGroupsSequence": frames,
    }
    write_dicom_file("scan-plain.dcm", values, **more)
    write_dicom_file("scan-implicit.dcm", values, pydicom.uid.ImplicitVRLittleEndian, bare=True, **more)
    for codec in ["jpeg", "jpegls", "j2k", "rle", "deflated"]:
        subprocess.run(["gdcmconv", f"--{codec}", "scan-plain.dcm", f"scan-{codec}.dcm"], check=True)
    assert oiio.ImageBuf((values[..., :1].swapaxes(0, 1) >> 4).astype("uint8", order="C")).write("lossy.jpg")
    subprocess.run(["gdcmimg", "lossy.jpg", "scan-lossy.dcm"], check=True)
    Path("lossy.jpg").unlink()


def write_meshes():
    points, faces = BALL
    write_obj("mesh-plain.obj", ball=BALL)
    with Path("mesh-plain.obj").open("a") as file:
        file.write("g lid\ns 1\nvt 0.5 0.5\nvn 0 1 0\nf 7/1/1 8/1/1 9/1/1 10/1/1 -9/-1/-1\nl 1 2\n")
    header = f"element vertex {len(points)}\n" + "".join(f"property float {axis}\n" for axis in "xyz")
    header += f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    rows = [" ".join(f"{x:.4f}" for x in point) for point in points] + ["3 {} {} {}".format(*face) for face in faces]
    Path("mesh-text.ply").write_text("ply\nformat ascii 1.0\n" + header + "\n".join(rows) + "\n")
    body = points.astype("<f4").tobytes() + b"".join(struct.pack("<B3i", 3, *face) for face in faces)
    Path("mesh-binary.ply").write_bytes(f"ply\nformat binary_little_endian 1.0\n{header}".encode() + body)
    facets = [struct.pack("<12x9f2x", *corners.ravel()) for corners in points[faces]]
    Path("mesh-binary.stl").write_bytes(struct.pack("<80xI", len(faces)) + b"".join(facets))
    loops = ["".join("vertex {:.4f} {:.4f} {:.4f}\n".format(*p) for p in corners) for corners in points[faces[12:20]]]
    facets = "".join(f"facet normal 0 0 1\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    Path("mesh-text.stl").write_text(f"solid ball\n{facets}endsolid ball\n")
    write_glb("mesh-plain.glb", (points, faces[12:16]), {"alphaMode": "BLEND"})
    write_gltf()


def write_gltf():
    """With indices, a strip, a sparse accessor, instances, a texture, and an animated camera."""
    arrays = [
        (np.array([[0, 0, 0], [2, 0, 0], [0, 1, 0], [2, 1, 1]], "<f4"), "VEC3"),
        (np.array([[0, 0], [1, 0], [0, 1], [1, 1]], "<f4"), "VEC2"),
        (np.array([0, 1, 2, 2, 1, 3], "<u2"), "SCALAR"),
        (np.array([0, 1], "<f4"), "SCALAR"),
        (np.array([[0, 0, 0, 1], [0, 0.6, 0, 0.8]], "<f4"), "VEC4"),
    ]
    blocks = [array.tobytes() for array, _ in arrays] + [Path("picture-plain.png").read_bytes()]
    starts = np.cumsum([0, *map(len, blocks)]).tolist()
    accessors = [
        {"bufferView": i, "componentType": 5126 if array.dtype.kind == "f" else 5123, "count": len(array), "type": kind}
        for i, (array, kind) in enumerate(arrays)
    ]
    sparse = {"count": 2, "indices": {"bufferView": 2, "componentType": 5123}, "values": {"bufferView": 0}}
    primitives = [
        {"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "indices": 2, "material": 0},
        {"attributes": {"POSITION": 5, "NORMAL": 0, "COLOR_0": 0}, "mode": 5},
    ]
    data = "data:application/octet-stream;base64," + base64.b64encode(b"".join(blocks)).decode()
    document = {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [
            {"children": [1, 2], "mesh": 0},
            {"mesh": 0, "scale": [1, 2, 3]},
            {"camera": 0, "translation": [0, 0, 9]},
        ],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.5, "znear": 1}}],
        "animations": [
            {
                "channels": [{"sampler": 0, "target": {"node": 0, "path": "rotation"}}],
                "samplers": [{"input": 3, "output": 4}],
            }
        ],
        "meshes": [{"primitives": primitives}],
        "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "texCoord": 0}}}],
        "textures": [{"source": 0}],
        "images": [{"bufferView": 5, "mimeType": "image/png"}],
        "accessors": [*accessors, {**accessors[0], "sparse": sparse}],
        "bufferViews": [
            {"buffer": 0, "byteOffset": at, "byteLength": len(b)} for at, b in zip(starts[:-1], blocks, strict=True)
        ],
        "buffers": [{"byteLength": starts[-1], "uri": data}],
    }
    for name in ("mesh-rich.gltf", "camera-rig.gltf"):
        Path(name).write_text(json.dumps(document))


def write_pictures():
    values = np.random.default_rng(1).random((6, 12, 3), np.float32)
    for extension in ["png", "jpg", "bmp", "hdr"]:
        assert oiio.ImageBuf(values).write(f"picture-plain.{extension}")
    header = struct.pack("<2xB9x2H2B", 2, 12, 6, 24, 0)  # With no footer, whose loss would do no harm.
    Path("picture-plain.tga").write_bytes(header + (255 * values).astype("uint8").tobytes())
    for compression in ["zip", "piz", "dwaa"]:
        picture = oiio.ImageBuf(np.tile(values, (3, 2, 1)))
        picture.specmod().attribute("compression", compression)
        assert picture.write(f"picture-{compression}.exr", "half")


def write_texts():
    Path("transfer-slicer.vp").write_text(VP)
    Path("transfer-slicer.xml").write_text(SLICER_XML)
    slicer = {"volumeProperties": [{"components": [SLICER_COMPONENT]}]}
    for name, value in [("paraview", PARAVIEW), ("slicer", slicer)]:
        Path(f"transfer-{name}.json").write_text(json.dumps(value, indent=2, ensure_ascii=False))
    Path("pattern-frames.txt").write_text("take#2/cache1.####.%04d.$F4.${F2}.vdb")
    for name in ("fire", "scan", "gearbox"):
        Path(f"scene-{name}.json").write_bytes((ROOT / f"tests/cli/stored/1/{name}.json").read_bytes())


def write_samples(folder):
    folder.mkdir(parents=True)
    with contextlib.chdir(folder):
        for write in (write_pictures, write_volumes, write_scans, write_dicoms, write_meshes, write_texts):
            write()
    return sorted(folder.iterdir())
