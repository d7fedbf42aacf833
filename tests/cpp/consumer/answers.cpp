// Reads one network from matches_python.py, and prints the C++ API's answers as JSON.

#include <Eigen/Core>
#include <fairlink/fairlink.hpp>
#include <iostream>
#include <string>

using namespace fairlink;

namespace {

template <class Vector = Eigen::VectorXd>
Vector read(std::size_t size) {
  Vector values(size);
  for (auto& value : values) {
    std::cin >> value;
  }
  return values;
}

Network read_network() {
  std::string model;
  Shape shape;
  Index antennas = 0;
  std::cin >> model >> shape.stations >> shape.users >> antennas;
  const auto noise = read(shape.stations);
  const auto budget = read(shape.users);
  const std::size_t links = shape.stations * shape.users;
  if (model == "gains") {
    return Network::from_gains(shape, read(links), noise, budget);
  }
  if (model == "channels") {
    return Network::from_channels(shape, antennas, read<Eigen::VectorXcd>(links * antennas), noise,
                                  budget);
  }
  const auto signal = read(shape.users);
  return Network::from_coupling(signal, read(links), noise, budget);
}

template <class Value>
void print(const char* name, const Value* values, std::size_t size) {
  std::cout << ", \"" << name << "\": [";
  for (std::size_t i = 0; i < size; ++i) {
    std::cout << (i > 0 ? ", " : "") << values[i];
  }
  std::cout << "]";
}

void print(const Solution& solution) {
  std::cout << R"({"status": ")" << to_string(solution.status) << '"';
  print("value", &solution.value, 1);
  print("upper_bound", &solution.upper_bound, 1);
  print("power", solution.power.data(), solution.power.size());
  print("sinr", solution.sinr.data(), solution.sinr.size());
  print("association", solution.association.data(), solution.association.size());
  print("receivers", reinterpret_cast<const double*>(solution.receivers.data()),
        2 * solution.receivers.size());
  std::cout << "}\n";
}

}  // namespace

int main() {
  std::cout.precision(17);
  const Network network = read_network();
  Options options;
  double target_sinr = 0.0;
  std::cin >> options.tol >> target_sinr;
  print(max_min(network, options));
  print(min_power(network, target_sinr, options));
  options.strongest = true;
  print(max_min(network, options));
  return std::cin ? 0 : 1;
}
