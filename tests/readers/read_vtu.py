"""Prints as JSON what VTK reads from each of some .vtu files, with the size that it finds for each cell."""

import json
import sys

from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def arrays(data: vtkDataSetAttributes) -> dict[str, object]:
    """Every array, by name."""
    return {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)).tolist() for i in range(data.GetNumberOfArrays())}


def read(path: str) -> dict[str, object]:
    """The content of one file."""
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(path)
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    names = grid.GetFieldData().GetAbstractArray("face_names")
    return {
        "points": vtk_to_numpy(grid.GetPoints().GetData()).tolist(),
        "at_points": arrays(grid.GetPointData()),
        "in_cells": arrays(grid.GetCellData()),
        "face_names": [names.GetValue(i) for i in range(names.GetNumberOfValues())] if names else [],
    }


if __name__ == "__main__":
    print(json.dumps([read(path) for path in sys.argv[1:]]))
