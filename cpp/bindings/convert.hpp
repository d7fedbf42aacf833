#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "fairlink/fairlink.hpp"

namespace fairlink::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
Span<T> view(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

/// A copy, with each value converted to `Out`.
template <class Out, class Values>
py::array_t<Out> copied(const Values& values) {
  py::array_t<Out> array(static_cast<py::ssize_t>(values.size()));
  std::copy(values.begin(), values.end(), array.mutable_data());
  return array;
}

/// Hands a large vector to NumPy without a copy.
template <class T>
py::array_t<T> adopted(std::vector<T>&& values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(),
                          [](void* held) { delete static_cast<std::vector<T>*>(held); });
  const std::vector<T>& kept = *owned.release();
  return py::array_t<T>(static_cast<py::ssize_t>(kept.size()), kept.data(), owner);
}

inline py::tuple to_python(const Links& links) {
  return py::make_tuple(copied<Index>(links.stations), copied<Index>(links.users));
}

template <class Action>
auto without_gil(const Action& action) {
  const py::gil_scoped_release released;
  return action();
}

/// Options whose cancel callback calls Python's, and also lets Ctrl-C through.
struct PythonOptions {
  Options options;
  py::object cancel = py::none();
};

void bind_network(py::module_& module);
void bind_options(const py::module_& module);
void bind_solvers(py::module_& module);

}  // namespace fairlink::bindings
