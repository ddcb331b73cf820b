// Reads IGES and the kernel's own format.

#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BinTools.hxx>
#include <IGESControl_Reader.hxx>
#include <IGESData_IGESModel.hxx>
#include <TCollection_HAsciiString.hxx>
#include <sstream>
#include <stdexcept>

#include "kernel.hpp"

namespace qfiga {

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
  Notes notes;
  return gather(shape, notes, "");
}

}  // namespace qfiga
