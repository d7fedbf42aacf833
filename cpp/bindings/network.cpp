#include <optional>

#include "convert.hpp"

namespace fairlink::bindings {
namespace {

using Reals = Array<double>;
using Starts = std::optional<Array<std::int64_t>>;
using Columns = std::optional<Array<Index>>;
using std::size_t;

Network from_gains(size_t stations, size_t users, const Reals& gains, const Starts& starts,
                   const Columns& columns, const Reals& noise, const Reals& budget, int threads) {
  const py::gil_scoped_release released;
  if (starts && columns) {
    return Network::from_gains({stations, users}, {view(*starts), view(*columns)}, view(gains),
                               view(noise), view(budget), threads);
  }
  return Network::from_gains({stations, users}, view(gains), view(noise), view(budget), threads);
}

Network from_coupling(const Reals& signal, const Reals& interference, const Starts& starts,
                      const Columns& columns, const Reals& noise, const Reals& budget,
                      int threads) {
  const py::gil_scoped_release released;
  if (starts && columns) {
    return Network::from_coupling(view(signal), {view(*starts), view(*columns)}, view(interference),
                                  view(noise), view(budget), threads);
  }
  return Network::from_coupling(view(signal), view(interference), view(noise), view(budget),
                                threads);
}

Network from_channels(size_t stations, size_t users, const Array<Index>& antennas,
                      const Array<Complex>& channels, const Reals& noise, const Reals& budget,
                      int threads) {
  const py::gil_scoped_release released;
  return Network::from_channels({stations, users}, view(antennas), view(channels), view(noise),
                                view(budget), threads);
}

Network from_links(size_t stations, size_t users, Index antennas, const Array<Index>& link_stations,
                   const Array<Index>& link_users, const Array<Complex>& channels,
                   const Reals& noise, const Reals& budget, int threads) {
  const py::gil_scoped_release released;
  return Network::from_links({stations, users}, antennas, view(link_stations), view(link_users),
                             view(channels), view(noise), view(budget), threads);
}

const char* model_name(const Network& network) {
  if (network.model() == Model::channels) {
    return "channels";
  }
  return network.model() == Model::gains ? "gains" : "coupling";
}

}  // namespace

void bind_network(py::module_& module) {
  using Self = const Network&;
  py::class_<Network>(module, "Network")
      .def_property_readonly("model", model_name)
      .def_property_readonly("is_sparse", &Network::is_sparse)
      .def_property_readonly("stations", [](Self self) { return self.shape().stations; })
      .def_property_readonly("users", [](Self self) { return self.shape().users; })
      .def_property_readonly("links", &Network::link_count)
      .def("antennas", [](Self self) { return copied<Index>(self.antennas()); })
      .def("noise", [](Self self) { return copied<double>(self.noise()); })
      .def("budget", [](Self self) { return copied<double>(self.budget()); })
      .def("signal", [](Self self) { return copied<double>(self.signal()); })
      .def("gains", [](Self self) { return adopted(self.gains()); })
      .def("channels", [](Self self) { return adopted(self.channels()); })
      .def("pattern", [](Self self) { return to_python(self.links()); })
      .def("with_budget",
           [](Self self, const Reals& budget) { return self.with_budget(view(budget)); });
  module.def("from_gains", from_gains);
  module.def("from_channels", from_channels);
  module.def("from_links", from_links);
  module.def("from_coupling", from_coupling);
}

}  // namespace fairlink::bindings
