#include "api/baseline_support.hpp"
#include "api/batch.hpp"
#include "convert.hpp"

namespace fairlink::bindings {
namespace {

using Reals = Array<double>;
using Net = const Network&;
using Given = const PythonOptions&;

const char* method_name(Method method) {
  switch (method) {
    case Method::nfp:
      return "nfp";
    case Method::bs_fp:
      return "bs-fp";
    case Method::fp:
      return "fp";
    case Method::automatic:
      break;
  }
  return "auto";
}

template <class T>
py::object matrix_or_none(const T* values, std::size_t rows, std::size_t columns) {
  if (rows * columns == 0) {
    return py::none();
  }
  py::array_t<T> array({rows, columns});
  std::copy_n(values, rows * columns, array.mutable_data());
  return std::move(array);
}

/// The fields of Python's Solution, in order.
py::tuple fields(const Solution& solution, const char* method, Span<double> weights, Given given) {
  std::vector<double> history;
  for (const Bracket& bracket : solution.history) {
    history.insert(history.end(), {bracket.value, bracket.upper_bound});
  }
  return py::make_tuple(
      copied<double>(solution.power), copied<double>(solution.sinr),
      copied<std::int64_t>(solution.association),
      matrix_or_none(solution.receivers.data(), solution.power.size(), solution.antennas),
      copied<bool>(solution.served), copied<bool>(solution.unheard),
      copied<bool>(solution.falls_short), solution.min_sinr, solution.value, solution.upper_bound,
      to_string(solution.status), solution.iterations, method,
      weights.empty() ? py::object(py::none()) : copied<double>(weights), given.options.total_power,
      matrix_or_none(history.data(), solution.history.size(), 2));
}

py::tuple fields(const Solution& solution, Given given, const char* method = nullptr) {
  return fields(solution, method != nullptr ? method : method_name(given.options.method),
                given.options.weights, given);
}

py::tuple target_fields(const Solution& solution, const Reals& target_sinr, Given given) {
  std::vector<double> targets = to_vector(target_sinr);
  targets.resize(solution.power.size(), targets.front());
  return fields(solution, method_name(given.options.method), targets, given);
}

py::list solve_batch(const py::iterator& networks, bool all_exist, Given given) {
  const auto source = [&]() -> std::optional<Network> {
    const py::gil_scoped_acquire held;
    const auto next = py::reinterpret_steal<py::object>(PyIter_Next(networks.ptr()));
    if (PyErr_Occurred() != nullptr) {
      throw py::error_already_set();
    }
    return next ? std::optional(next.cast<Network>()) : std::nullopt;
  };
  const auto solutions =
      without_gil([&] { return detail::solve_batch(source, all_exist, given.options); });
  py::list result;
  for (const Solution& solution : solutions) {
    result.append(fields(solution, given));
  }
  return result;
}

py::tuple explain_fields(Net network, const Reals& power, const Array<Index>& association,
                         Given given) {
  Solution solution;
  solution.power = to_vector(power);
  solution.association = to_vector(association);
  const Explanation why = without_gil([&] { return explain(network, solution, given.options); });
  return py::make_tuple(copied<bool>(why.at_full_power), why.total_power_binds,
                        copied<double>(why.user_influence), copied<double>(why.station_influence),
                        copied<std::int64_t>(why.bottleneck_users),
                        copied<std::int64_t>(why.bottleneck_stations), why.noise_share,
                        copied<std::int64_t>(why.load), copied<double>(why.spectral_efficiency));
}

void bind_evaluations(py::module_& module) {
  module.def("required_power", [](Net network, const Reals& power, Given given) {
    const auto result =
        without_gil([&] { return required_power(network, view(power), given.options); });
    return py::make_tuple(copied<double>(result.power), copied<std::int64_t>(result.association));
  });
  module.def("sinr", [](Net network, const Reals& power, Given given) {
    return copied<double>(without_gil([&] { return sinr(network, view(power), given.options); }));
  });
  module.def("rate_bound", [](Net network, Given given) {
    return without_gil([&] { return rate_bound(network, given.options); });
  });
  module.def("full_power", [](Net network, Given given) {
    return fields(without_gil([&] { return full_power(network, given.options); }), given,
                  "full-power");
  });
  module.def("fractional_power", [](Net network, double p0, double alpha, Given given) {
    const auto run = [&] { return fractional_power(network, p0, alpha, given.options); };
    return fields(without_gil(run), given, "fractional-power");
  });
  module.def("evaluate", [](Net network, const Reals& power, Given given) {
    const auto run = [&] { return detail::evaluate_powers(network, view(power), given.options); };
    return fields(without_gil(run), given);
  });
  module.def("eligible_links", [](Net network, Given given) {
    return to_python(detail::eligible_links(network, given.options));
  });
  module.def("check_targets", [](Net network, const Reals& target_sinr) {
    return copied<double>(detail::checked_targets(network, view(target_sinr)));
  });
  module.def("explain", explain_fields);
}

struct PythonSolver {
  PythonSolver(Net network, Given options) : given(options), solver(network, options.options) {}
  PythonOptions given;
  Solver solver;
};

void bind_solver_object(const py::module_& module) {
  using Self = PythonSolver&;
  py::class_<PythonSolver>(module, "Solver")
      .def(py::init<Net, Given>())
      .def("update", [](Self self, Net network) { self.solver.update(network); })
      .def("update_gains",
           [](Self self, const Reals& gains) {
             without_gil([&] { self.solver.update_gains(view(gains)); });
           })
      .def("update_channels",
           [](Self self, const Array<Complex>& channels) {
             without_gil([&] { self.solver.update_channels(view(channels)); });
           })
      .def("update_coupling",
           [](Self self, const Reals& signal, const Reals& interference) {
             without_gil([&] { self.solver.update_coupling(view(signal), view(interference)); });
           })
      .def("reset", [](Self self) { self.solver.reset(); })
      .def("max_min",
           [](Self self) {
             return fields(*without_gil([&] { return &self.solver.max_min(); }), self.given);
           })
      .def("min_power", [](Self self, const Reals& target_sinr) {
        const auto run = [&] { return &self.solver.min_power(view(target_sinr)); };
        return target_fields(*without_gil(run), target_sinr, self.given);
      });
}

}  // namespace

void bind_solvers(py::module_& module) {
  module.def("max_min", [](Net network, Given given) {
    return fields(without_gil([&] { return max_min(network, given.options); }), given);
  });
  module.def("max_min_batch", solve_batch);
  module.def("min_power", [](Net network, const Reals& target_sinr, Given given) {
    const auto run = [&] { return min_power(network, view(target_sinr), given.options); };
    return target_fields(without_gil(run), target_sinr, given);
  });
  bind_evaluations(module);
  bind_solver_object(module);
}

}  // namespace fairlink::bindings
