// Tunes the fixer that the STEP reader runs on each shape.

#include <STEPControl_Reader.hxx>
#include <Standard_Version.hxx>

#include "kernel.hpp"

#if OCC_VERSION_HEX >= 0x070900

#include <DESTEP_Parameters.hxx>

// These readers keep to their own fixer, and take its settings. They are those of `restrain`.
void qfiga::use_tuned_fixer(STEPControl_Reader &reader) {
  DE_ShapeFixParameters settings = DESTEP_Parameters::GetDefaultShapeFixParameters();
  settings.FixShellOrientationMode = DE_ShapeFixParameters::FixMode::NotFix;
  settings.FixFaceOrientationMode = DE_ShapeFixParameters::FixMode::NotFix;
  settings.FixNonAdjacentIntersectingEdgesMode = DE_ShapeFixParameters::FixMode::NotFix;
  reader.SetShapeFixParameters(settings);
}

#else

#include <Interface_Static.hxx>
#include <ShapeAlgo.hxx>
#include <ShapeAlgo_AlgoContainer.hxx>
#include <ShapeAlgo_ToolContainer.hxx>
#include <ShapeBuild_ReShape.hxx>
#include <ShapeFix_Shape.hxx>
#include <TopoDS_Iterator.hxx>

namespace qfiga {
namespace {

// The record of what the fixer has replaced. The kernel's copies each edge with all its curves whenever it is
// asked about one, just to find that nothing has changed.
class Replacements : public ShapeBuild_ReShape {
 public:
  using ShapeBuild_ReShape::Apply;

  TopoDS_Shape Apply(const TopoDS_Shape &shape, const TopAbs_ShapeEnum until) override {
    if (shape.IsNull() || shape.ShapeType() != TopAbs_EDGE || IsRecorded(shape)) {
      return ShapeBuild_ReShape::Apply(shape, until);
    }
    for (TopoDS_Iterator vertex(shape, false); vertex.More(); vertex.Next()) {
      if (IsRecorded(vertex.Value())) return ShapeBuild_ReShape::Apply(shape, until);
    }
    return shape;
  }
};

class Tools : public ShapeAlgo_ToolContainer {
  Handle(ShapeFix_Shape) FixShape() const override {
    const Handle(ShapeFix_Shape) fixer = new ShapeFix_Shape;
    fixer->SetContext(new Replacements);
    fixer->Context()->ModeConsiderLocation() = true;  // As in the context that the fixer would make.
    restrain(*fixer);
    return fixer;
  }
};

}  // namespace

void use_tuned_fixer(STEPControl_Reader &) {
  ShapeAlgo::Init();
  ShapeAlgo::AlgoContainer()->SetToolContainer(new Tools);
  // The reader would prefer a sequence from a resource file on the machine, but none has one of this name.
  Interface_Static::SetCVal("read.step.sequence", "qfiga");
}

}  // namespace qfiga

#endif
