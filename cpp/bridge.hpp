// The functions that Rust calls. src/cad/kernel/bridge.rs documents them and defines the data.
#pragma once

#include <Standard_Failure.hxx>
#include <exception>

#include "rust/cxx.h"

// Replaces cxx's handler, which would let the kernel's exceptions through: they are no std::exception.
namespace rust::behavior {
template <typename Try, typename Fail>
static void trycatch(Try &&attempt, Fail &&fail) noexcept try {
  attempt();
} catch (const Standard_Failure &failure) {
  const char *message = failure.GetMessageString();
  fail(message && *message ? message : failure.DynamicType()->Name());
} catch (const std::exception &failure) {
  fail(failure.what());
} catch (...) {
  fail("an unknown exception");
}
}  // namespace rust::behavior

namespace qfiga {

struct Contents;
struct Native;
struct Solid;
struct Union;

Contents read_step(rust::Slice<const uint8_t> text);
Contents read_iges(rust::Slice<const uint8_t> path);
Contents read_brep(rust::Slice<const uint8_t> bytes, bool binary);
rust::Vec<Union> bond(rust::Slice<const Native> solids, double fuzz);
rust::Vec<Solid> split(const Native &solid, size_t axis, rust::Slice<const double> slabs,
                       rust::Slice<const double> bars, rust::Slice<const double> cells);

}  // namespace qfiga
