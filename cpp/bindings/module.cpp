#include <string>

#include "convert.hpp"
#include "kernels/dispatch.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace fairlink;
  module.attr("version") = version();
  bindings::bind_network(module);
  bindings::bind_options(module);
  bindings::bind_solvers(module);
  module.def("kernel", kernel);
  module.def("use_kernel", kernels::activate);
  module.def("default_threads", default_threads);
  module.def("available_kernels", [] {
    std::vector<std::string> names;
    for (const kernels::Table* table : kernels::available()) {
      names.emplace_back(table->name);
    }
    return names;
  });
}
