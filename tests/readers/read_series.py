"""Prints the times of a .pvd file, and the range of a field in each file that it names, as VTK reads them."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

series = Path(sys.argv[1])
times, ranges = [], []
for entry in ElementTree.parse(series).iter("DataSet"):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(series.parent / entry.attrib["file"]))
    reader.Update()
    times.append(float(entry.attrib["timestep"]))
    ranges.append(reader.GetOutput().GetPointData().GetArray(sys.argv[2]).GetRange())
print(json.dumps({"times": times, "ranges": ranges}))
