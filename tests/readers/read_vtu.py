"""Prints as JSON what VTK reads from each of some .vtu or .pvtu files, with the size that it finds for each cell.

It fails unless meshio reads the same from a .vtu file.
"""

import json
import sys

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader


def arrays(data: vtkDataSetAttributes) -> dict[str, object]:
    """Every array, by name."""
    return {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)).tolist() for i in range(data.GetNumberOfArrays())}


def read(path: str) -> dict[str, object]:
    """The content of one file."""
    is_in_pieces = path.endswith(".pvtu")
    reader = vtkXMLPUnstructuredGridReader() if is_in_pieces else vtkXMLUnstructuredGridReader()
    sizes = vtkCellSizeFilter()
    reader.SetFileName(path)
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    if not is_in_pieces:
        other = meshio.read(path)
        for name, values in other.point_data.items():
            np.testing.assert_array_equal(values.ravel(), vtk_to_numpy(grid.GetPointData().GetArray(name)).ravel())
        np.testing.assert_array_equal(other.points, vtk_to_numpy(grid.GetPoints().GetData()))
    names = grid.GetFieldData().GetAbstractArray("face_names")
    return {
        "points": vtk_to_numpy(grid.GetPoints().GetData()).tolist(),
        "at_points": arrays(grid.GetPointData()),
        "in_cells": arrays(grid.GetCellData()),
        "face_names": vtk_to_numpy(names).tobytes().decode().split("\0")[:-1] if names else [],
    }


if __name__ == "__main__":
    print(json.dumps([read(path) for path in sys.argv[1:]]))
