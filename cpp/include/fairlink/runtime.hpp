#pragma once

#include "fairlink/export.hpp"

namespace fairlink {

FAIRLINK_API const char* version() noexcept;

/// The vector code in use: "avx512", "avx2", "sse2" or "portable". It is the best that the CPU
/// runs, unless the environment variable FAIRLINK_KERNEL names another.
FAIRLINK_API const char* kernel();

/// The environment variable FAIRLINK_THREADS, or else the cores that this process may use.
FAIRLINK_API int default_threads();

}  // namespace fairlink
