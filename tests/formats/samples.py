"""Small files of other programs, written for these tests."""

import zipfile

import ezdxf

TRUSS = """\
4 3 1 3
1 0.0 0.0 0.0
2 400. 0 0
3 0 3.0E2 0
4 0 0 2.5d+2
1 1 4
2 2 4
3 3 4
1 1 1 1
2 1 1 1
3 1 1 0
4 10.5 0 -12
1 2.1D4 12.5
2 2.1D4 12.5
3 7000 10
"""
BEAM = """\
4 2 1 1
1 0.0
2 1.5
3 2.5
4 4.0
1 1 2 -3 -5
2 2 3 0 0
3 3 4 2 2
1 1 1
3 1 0
4 -10.5
2 7.25
1 0.0128 0.24 0.8333 2.1D4 0.25
2 0.0128 0.24 0.8333 2.1D4 0.25
3 0.0064 0.12 0.9 1D4 0.3
"""
# Four separate cantilevers, 5 long: along x, upward, downward, and skew with a roll.
FRAME3DD = """\
Cantilevers (kN, m)
8   # nodes
1 0 0 0 0
2 5 0 0 0
3 0 10 0 0
4 0 10 5 0
5 0 20 0 0
6 0 20 -5 0
7 0 30 0 0
8 0 33 4 0
4   % reactions
1 1 1 1 1 1 1
3 1 1 1 1 1 1
5 1 1 1 1 1 1
7 1 1 1 1 1 1
4   ? elements
1 1 2  2 1.5 0.5  3 4 7  1000 400  0 0.1
2 3 4  2 1.5 0.5  3 4 7  1000 400  0 0.1
3 5 6  2 1.5 0.5  3 4 7  1000 400  0 0.1
4 7 8  2 1.5 0.5  3 4 7  1000 400 30 0.1
1 0 10 1 -1   # shear, geometric stiffness, plots
5   # load cases
0 0 0  0
4   # uniform
1 1 2 3
2 1 2 3
3 1 2 3
4 1 2 3
0 0 0 0
0 0 0  0 0
1   # trapezoidal
4  0 0 0 0  0 5 0 6  0 0 0 0
1   # inside
4 0 0 8 2
0 0
0 0 0  0 0 0 0
1   # temperature
4 1e-3 0.5 0.25 30 10 5 15
0
0 0 -10  0 0 0 0 0 0
0 0 0
1   # on a node
2 6 0 0 9 0 0
0 0 0 0
1   # prescribed
3 0.01 0 0 0 0 0
2 1 0 1e-9 0 10   # modes
1
2 0.7 0 0 0
1
1 0.2
0 0
"""
GMSH = """\
$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "column"
1 2 "girder"
$EndPhysicalNames
$Nodes
4
1 0 0 0
2 0 4 0
3 6 4 0
4 6 0 0
$EndNodes
$Elements
4
1 15 2 0 1 1
2 1 2 1 1 1 2
3 1 2 2 2 2 3
4 1 2 1 3 4 3
$EndElements
"""
ABAQUS = """\
*HEADING
*NODE
10, 0, 0, 0
20, 0, 4, 0
30, 6, 4, 0
40, 6, 0, 0
*ELEMENT, TYPE=B31, ELSET=column
1, 10, 20
*ELEMENT, TYPE=B31, ELSET=girder
2, 20, 30
*ELEMENT, TYPE=B31, ELSET=column
3, 40, 30
"""
VTK = """\
# vtk DataFile Version 3.0
portal
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 4 double
0 0 0 0 4 0 6 4 0 6 0 0
CELLS 3 9
2 0 1
2 1 2
2 3 2
CELL_TYPES 3
3 3 3
"""
MEDIT = """\
MeshVersionFormatted 2
Dimension 3
Vertices
4
0 0 0 0
0 4 0 0
6 4 0 0
6 0 0 0
Edges
3
1 2 1
2 3 2
4 3 1
End
"""
NASTRAN = """\
BEGIN BULK
GRID,1,,0.,0.,0.
GRID,2,,0.,4.,0.
GRID,3,,6.,4.,0.
GRID,4,,6.,0.,0.
CROD,1,1,1,2
CBAR,2,2,2,3,0.,0.,1.
CBEAM,3,1,4,3,0.,0.,1.
ENDDATA
"""
TEXTS = {
    "truss.txt": TRUSS,
    "beam.txt": BEAM,
    "m.3dd": FRAME3DD,
    "m.msh": GMSH,
    "m.inp": ABAQUS,
    "m.vtk": VTK,
    "m.mesh": MEDIT,
    "m.bdf": NASTRAN,
}


def written(path, text):
    path.write_text(text, "utf-8")
    return path


def portal_drawing(version="R2010", gap=0.0):
    drawing = ezdxf.new(version, units=0)
    space = drawing.modelspace()
    space.add_line((0, 0), (0, 4), dxfattribs={"layer": "column"})
    space.add_line((gap, 4), (6, 4), dxfattribs={"layer": "girder"})
    space.add_line((6, 0), (6, 4), dxfattribs={"layer": "COLUMN"})
    space.add_text("Portal")
    return drawing


def repack(path, change):
    """Rewrite a zip file, after `change` has edited its parts by name."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    change(parts)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
