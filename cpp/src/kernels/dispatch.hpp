#pragma once

#include <string>
#include <vector>

#include "kernels/table.hpp"

namespace fairlink::kernels {

/// The tables that this CPU can run, the fastest first.
std::vector<const Table*> available();

const Table& active();

/// Switches for the calls that start afterwards. All tables share one data layout.
void activate(const std::string& name);

}  // namespace fairlink::kernels
