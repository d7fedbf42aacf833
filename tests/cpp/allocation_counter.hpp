#pragma once

#include <cstddef>

/// Calls so far, on all threads, to malloc and its kin, and so to every operator new.
std::size_t allocations();
