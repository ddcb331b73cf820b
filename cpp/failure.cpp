// Puts an exception into words.

#include <Standard_Failure.hxx>
#include <Standard_Version.hxx>

#include "kernel.hpp"

namespace qfiga {

std::string current_failure() try {
  throw;
#if OCC_VERSION_MAJOR < 8
} catch (const Standard_Failure &failure) {
  // Before 8.0 the kernel's own exceptions are no std::exception.
  const char *message = failure.GetMessageString();
  return message && *message ? message : failure.DynamicType()->Name();
#endif
} catch (const std::exception &failure) {
  return *failure.what() ? failure.what() : "an exception without a message";
} catch (...) {
  return "an unknown exception";
}

}  // namespace qfiga
