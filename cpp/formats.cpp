// Reads IGES and the kernel's own format, from a file or a program.

#include <BRepBuilderAPI_Copy.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BinTools.hxx>
#include <IGESControl_Reader.hxx>
#include <IGESData_IGESModel.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopoDS_Iterator.hxx>
#include <sstream>
#include <stdexcept>

#include "kernel.hpp"

namespace qfiga {
namespace {

TopoDS_Shape parse_brep(std::string_view bytes, bool binary) {
  std::istringstream stream{std::string(bytes)};
  // The kernel's readers do not check the stream, and would spin on one that has run dry.
  stream.exceptions(std::ios::failbit);
  TopoDS_Shape shape;
  try {
    if (binary) {
      BinTools::Read(shape, stream);
    } else {
      BRepTools::Read(shape, stream, BRep_Builder());
    }
  } catch (const std::ios::failure &) {
    shape.Nullify();
  }
  if (shape.IsNull()) throw std::runtime_error("it is truncated or damaged");
  return shape;
}

}  // namespace

Contents read_iges(std::string_view path) {
  IGESControl_Reader reader;
  if (reader.ReadFile(std::string(path).c_str()) != IFSelect_RetDone) {
    throw std::runtime_error("its IGES syntax is broken");
  }
  reader.TransferRoots();
  const Handle(TCollection_HAsciiString) unit = reader.IGESModel()->GlobalSection().UnitName();
  Notes notes;
  return gather(reader.OneShape(), notes, unit ? unit->ToCString() : "");
}

Contents read_brep(std::string_view bytes, bool binary) {
  Notes notes;
  return gather(parse_brep(bytes, binary), notes, "");
}

Contents read_shape(std::string_view brep, const std::vector<std::string_view> &labels) {
  Notes notes;
  Shapes components;
  int faces = 0;
  int edges = 0;
  const TopoDS_Shape whole = parse_brep(brep, true);
  for (TopoDS_Iterator each(whole); each.More(); each.Next()) {
    const std::string label(labels.at(2 * components.size()));
    const std::string around(labels.at(2 * components.size() + 1));
    // Notes hang on surfaces, which the pieces of a split face and the instances of a part share. In a copy none do.
    BRepBuilderAPI_Copy copy(each.Value());
    for (const TopoDS_Shape &face : parts(each.Value(), TopAbs_FACE)) {
      notes[copy.ModifiedShape(face)] = {"face " + std::to_string(++faces), label, around};
    }
    for (const TopoDS_Shape &edge : parts(each.Value(), TopAbs_EDGE)) {
      notes.edge_names.Bind(copy.ModifiedShape(edge), "edge " + std::to_string(++edges));
    }
    components.push_back(copy.Shape());
  }
  return gather(compound(components), notes, "");
}

}  // namespace qfiga
