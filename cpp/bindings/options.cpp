#include <chrono>
#include <string>

#include "convert.hpp"

namespace fairlink::bindings {
namespace {

Method method_named(const std::string& name) {
  if (name == "nfp") {
    return Method::nfp;
  }
  if (name == "bs-fp") {
    return Method::bs_fp;
  }
  return name == "fp" ? Method::fp : Method::automatic;
}

/// Runs without the GIL, and takes it only to call Python's callback or, now and then, its signal
/// handlers: waiting for it at every iteration would stall a solve behind other threads.
class CancelHook {
 public:
  explicit CancelHook(py::handle callback)
      : callback_(callback.is_none() ? py::handle() : callback) {}

  bool operator()() {
    const auto now = Clock::now();
    if (!callback_ && now - checked_ < std::chrono::milliseconds(50)) {
      return false;
    }
    checked_ = now;
    const py::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) {
      throw py::error_already_set();
    }
    return callback_ && py::bool_(callback_());
  }

 private:
  using Clock = std::chrono::steady_clock;
  py::handle callback_;
  Clock::time_point checked_ = Clock::now();
};

std::unique_ptr<PythonOptions> make_options(const std::string& method, double tol, double outage,
                                            int threads, bool history) {
  auto result = std::make_unique<PythonOptions>();
  Options& options = result->options;
  options.method = method_named(method);
  options.tol = tol;
  options.outage = outage;
  options.threads = threads;
  options.history = history;
  options.cancel = CancelHook(result->cancel);
  return result;
}

template <class Value>
void bind_member(py::class_<PythonOptions>& type, const char* name, Value Options::* member) {
  type.def_property(
      name, [member](const PythonOptions& self) { return self.options.*member; },
      [member](PythonOptions& self, Value value) { self.options.*member = value; });
}

template <class Value>
void bind_array(py::class_<PythonOptions>& type, const char* name,
                std::vector<Value> Options::* member) {
  type.def_property(
      name, [member](const PythonOptions& self) { return copied<Value>(self.options.*member); },
      [member](PythonOptions& self, const Array<Value>& values) {
        self.options.*member = to_vector(values);
      });
}

}  // namespace

void bind_options(const py::module_& module) {
  py::class_<PythonOptions> type(module, "Options");
  type.def(py::init(&make_options));
  bind_member(type, "tol", &Options::tol);
  bind_member(type, "outage", &Options::outage);
  bind_member(type, "threads", &Options::threads);
  bind_member(type, "history", &Options::history);
  bind_member(type, "strongest", &Options::strongest);
  bind_member(type, "total_power", &Options::total_power);
  bind_member(type, "max_iterations", &Options::max_iterations);
  bind_member(type, "time_limit", &Options::time_limit);
  bind_member(type, "step_tol", &Options::step_tol);
  bind_array(type, "association", &Options::association);
  bind_array(type, "weights", &Options::weights);
  bind_array(type, "initial_power", &Options::initial_power);
  type.def_property(
      "cancel", [](const PythonOptions& self) { return self.cancel; },
      [](PythonOptions& self, const py::object& callback) {
        self.cancel = callback;
        self.options.cancel = CancelHook(self.cancel);
      });
  type.def("allow_mask", [](PythonOptions& self, const Array<bool>& mask) {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(mask.data());
    self.options.allowed.assign(bytes, bytes + mask.size());
  });
  type.def("allow_links",
           [](PythonOptions& self, const Array<Index>& stations, const Array<Index>& users) {
             self.options.allowed_links = {to_vector(stations), to_vector(users)};
           });
}

}  // namespace fairlink::bindings
