// Reads STEP. Names and colors come straight from the entities, which spares loading the document framework.

#include <Interface_Check.hxx>
#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <Interface_Static.hxx>
#include <STEPControl_Reader.hxx>
#include <StepBasic_ConversionBasedUnitAndLengthUnit.hxx>
#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepBasic_SiUnitAndLengthUnit.hxx>
#include <StepData_StepModel.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <StepRepr_RepresentationContext.hxx>
#include <StepShape_Face.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <StepShape_ShapeRepresentation.hxx>
#include <StepVisual_ColourRgb.hxx>
#include <StepVisual_DraughtingPreDefinedColour.hxx>
#include <StepVisual_OverRidingStyledItem.hxx>
#include <StepVisual_PreDefinedItem.hxx>
#include <StepVisual_PresentationStyleAssignment.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>
#include <algorithm>
#include <sstream>
#include <stdexcept>
#include <tuple>

#include "kernel.hpp"

namespace qfiga {
namespace {

using Entity = Handle(Standard_Transient);

std::string text(const Handle(TCollection_HAsciiString) & string) { return string ? string->ToCString() : ""; }

int color_value(const Entity &entity) {
  if (const auto rgb = Handle(StepVisual_ColourRgb)::DownCast(entity)) {
    const auto byte = [](double share) { return static_cast<int>(std::lround(255 * std::clamp(share, 0.0, 1.0))); };
    return byte(rgb->Red()) << 16 | byte(rgb->Green()) << 8 | byte(rgb->Blue());
  }
  if (const auto named = Handle(StepVisual_DraughtingPreDefinedColour)::DownCast(entity)) {
    static const std::pair<const char *, int> colors[] = {
        {"black", 0x000000},  {"red", 0xff0000},     {"green", 0x00ff00}, {"blue", 0x0000ff},
        {"yellow", 0xffff00}, {"magenta", 0xff00ff}, {"cyan", 0x00ffff},  {"white", 0xffffff}};
    for (const auto &[name, color] : colors) {
      if (text(named->GetPreDefinedItem()->Name()) == name) return color;
    }
  }
  return -1;
}

// The first color that a style gives to surfaces, or -1.
int surface_color(const Interface_Graph &graph, const Entity &style, int depth = 0) {
  constexpr int deepest = 8;  // Ends the search in a file whose styles refer to each other.
  if (!style || depth > deepest || style->IsKind("StepVisual_CurveStyle") || style->IsKind("StepVisual_PointStyle")) {
    return -1;
  }
  int color = color_value(style);
  for (Interface_EntityIterator next = graph.Shareds(style); color < 0 && next.More(); next.Next()) {
    color = surface_color(graph, next.Value(), depth + 1);
  }
  return color;
}

// Something said of all the faces of an entity. Where several reach a face, the one of the fewest faces holds.
struct Statement {
  Shapes faces;
  bool overriding;
  int color;
  std::string product;
};

// How many solids and components came to nothing.
struct Losses {
  size_t solids = 0;
  size_t components = 0;
  bool refers_to_files = false;
};

// Notes what the file says of each face.
Losses take_notes(const XSControl_WorkSession &session, const Interface_Graph &graph, Notes &notes) {
  const Handle(Transfer_TransientProcess) process = session.TransferReader()->TransientProcess();
  const auto faces_of = [&](const Entity &entity) {
    return entity ? parts(TransferBRep::ShapeResult(process, entity), TopAbs_FACE) : Shapes();
  };
  std::vector<Statement> statements;
  Losses lost;
  for (int number = 1; number <= session.Model()->NbEntities(); ++number) {
    const Entity &entity = session.Model()->Value(number);
    if (const auto named = Handle(StepShape_Face)::DownCast(entity)) {
      for (const TopoDS_Shape &face : faces_of(entity)) notes[face].name = text(named->Name());
    } else if (const auto solid = Handle(StepShape_ManifoldSolidBrep)::DownCast(entity)) {
      const Shapes faces = faces_of(entity);
      lost.solids += faces.empty();
      for (const TopoDS_Shape &face : faces) {
        notes[face].body = text(solid->Name());
        notes[face].of_solid = true;
      }
    } else if (const auto usage = Handle(StepRepr_NextAssemblyUsageOccurrence)::DownCast(entity)) {
      lost.components += faces_of(usage->RelatedProductDefinition()).empty();
    } else if (entity->IsKind("StepBasic_DocumentFile") || entity->IsKind("StepBasic_ExternalIdentificationAssignment")) {
      lost.refers_to_files = true;
    } else if (const auto definition = Handle(StepBasic_ProductDefinition)::DownCast(entity)) {
      if (!definition->Formation() || !definition->Formation()->OfProduct()) continue;
      const Handle(StepBasic_Product) product = definition->Formation()->OfProduct();
      const std::string name = text(product->Name());
      statements.push_back({faces_of(entity), false, -1, name.empty() ? text(product->Id()) : name});
    } else if (const auto styled = Handle(StepVisual_StyledItem)::DownCast(entity); styled && styled->Styles()) {
      int color = -1;
      for (int k = 1; color < 0 && k <= styled->NbStyles(); ++k) color = surface_color(graph, styled->StylesValue(k));
      const bool overriding = entity->IsKind(STANDARD_TYPE(StepVisual_OverRidingStyledItem));
      if (color >= 0) statements.push_back({faces_of(styled->Item()), overriding, color, ""});
    }
  }
  std::stable_sort(statements.begin(), statements.end(), [](const Statement &a, const Statement &b) {
    return std::make_tuple(b.faces.size(), a.overriding) < std::make_tuple(a.faces.size(), b.overriding);
  });
  for (const Statement &statement : statements) {
    for (const TopoDS_Shape &face : statement.faces) {
      if (statement.color >= 0) notes[face].color = statement.color;
      if (!statement.product.empty()) notes[face].product = statement.product;
    }
  }
  return lost;
}

// The name of the first unit of length in which a shape is given. The reader's own query misses it in some files.
std::string length_unit(const Interface_InterfaceModel &model, const Interface_Graph &graph) {
  std::string found;
  for (int number = 1; number <= model.NbEntities(); ++number) {
    const auto shape = Handle(StepShape_ShapeRepresentation)::DownCast(model.Value(number));
    if (!shape || !shape->ContextOfItems()) continue;
    std::string name;
    for (Interface_EntityIterator unit = graph.Shareds(shape->ContextOfItems()); unit.More(); unit.Next()) {
      if (const auto other = Handle(StepBasic_ConversionBasedUnitAndLengthUnit)::DownCast(unit.Value())) {
        name = text(other->Name());
      } else if (const auto metric = Handle(StepBasic_SiUnitAndLengthUnit)::DownCast(unit.Value())) {
        static const char *const prefixes[] = {"exa",  "peta",  "tera",  "giga",  "mega", "kilo", "hecto", "deca",
                                               "deci", "centi", "milli", "micro", "nano", "pico", "femto", "atto"};
        name = std::string(metric->HasPrefix() ? prefixes[metric->Prefix()] : "") + "metre";
      }
    }
    if (!name.empty() && shape->IsKind("StepShape_AdvancedBrepShapeRepresentation")) return name;
    if (found.empty()) found = name;
  }
  return found;
}

// The first fault that a check found. Some writers leave names unset, which breaks the standard and harms nothing.
std::string first_fault(const Handle(Interface_Check) & check) {
  for (int number = 1; check && number <= check->NbFails(); ++number) {
    std::string fault = check->CFail(number);
    if (fault.find("name)") == fault.npos) return fault.erase(0, fault.find_first_not_of(' '));
  }
  return "";
}

// The records of geometry and topology that could not be parsed or built.
std::vector<Misread> misread_records(const STEPControl_Reader &reader) {
  const Handle(StepData_StepModel) model = reader.StepModel();
  const Handle(Transfer_TransientProcess) process = reader.WS()->TransferReader()->TransientProcess();
  std::vector<Misread> misread;
  for (int number = 1; number <= model->NbEntities(); ++number) {
    const Entity &entity = model->Value(number);
    const auto is_any_of = [&](std::initializer_list<const char *> kinds) {
      return std::any_of(kinds.begin(), kinds.end(), [&](const char *kind) { return entity->IsKind(kind); });
    };
    std::string fault;
    if (model->IsErrorEntity(number)) {
      const bool is_shape = is_any_of({"StepGeom_Point", "StepGeom_Direction", "StepGeom_Vector", "StepGeom_Placement",
                                       "StepGeom_Curve", "StepGeom_Surface", "StepShape_TopologicalRepresentationItem",
                                       "StepShape_SolidModel"});
      if (is_shape) fault = first_fault(model->Check(number, true));
    } else if (entity->IsKind(STANDARD_TYPE(StepShape_Face))) {
      fault = first_fault(process->Check(entity));
    }
    if (!fault.empty()) misread.push_back({static_cast<size_t>(model->IdentLabel(entity)), fault});
  }
  return misread;
}

}  // namespace

Contents read_step(std::string_view content) {
  std::istringstream stream{std::string(content)};
  // Never destroyed: freeing a large model takes long, and the host soon ends a process that has read one.
  STEPControl_Reader &reader = *new STEPControl_Reader;
  use_quick_scanner(*reader.WS(), content);
  Interface_Static::SetIVal("read.step.tessellated", 0);
  if (reader.ReadStream("", stream) != IFSelect_RetDone) throw std::runtime_error("its STEP syntax is broken");
  use_tuned_fixer(reader);
  reader.TransferRoots();
  Notes notes;
  const Losses lost = take_notes(*reader.WS(), reader.WS()->Graph(), notes);
  Contents contents = gather(reader.OneShape(), notes, length_unit(*reader.Model(), reader.WS()->Graph()));
  contents.lost_solids = lost.solids;
  // In a file that refers to no others, an empty component is just empty.
  contents.outside_components = lost.refers_to_files ? lost.components : 0;
  contents.misread = misread_records(reader);
  return contents;
}

}  // namespace qfiga
