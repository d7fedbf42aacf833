// Users drive across a grid of cells. Each slot the channels fade, and one solve picks the
// stations, powers and receivers.

#include <cmath>
#include <complex>
#include <cstddef>
#include <exception>
#include <fairlink/fairlink.hpp>
#include <iostream>
#include <random>
#include <vector>

namespace {

using fairlink::Complex;
using Point = std::complex<double>;  // metres

constexpr std::size_t columns = 3;
constexpr std::size_t stations = columns * columns;
constexpr std::size_t users = 24;
constexpr fairlink::Index antennas = 4;
constexpr double cell_width = 200.0;
constexpr double width = columns * cell_width;
constexpr double station_height = 25.0;
constexpr double noise = 1e-13;  // watts
constexpr double budget = 0.2;
constexpr int slots = 2000;
constexpr double metres_a_slot = 0.01;        // 10 m/s in slots of 1 ms
constexpr double fading_correlation = 0.956;  // J0(2 pi Doppler slot) at 2 GHz

class World {
 public:
  explicit World(unsigned seed) : random_(seed) {
    std::uniform_real_distribution<double> place(0.0, width);
    for (std::size_t k = 0; k < users; ++k) {
      const double east = place(random_);
      position_.emplace_back(east, place(random_));
      step_.push_back(std::polar(metres_a_slot, std::arg(gaussian())));
    }
    fade(0.0);
  }

  void advance() {
    for (std::size_t k = 0; k < users; ++k) {
      position_[k] += step_[k];
    }
    fade(fading_correlation);
  }

  /// Station after station, user after user, antenna after antenna.
  [[nodiscard]] const std::vector<Complex>& channels() const { return channels_; }

 private:
  Complex gaussian() { return {normal_(random_), normal_(random_)}; }

  void fade(double correlation) {
    const double innovation = std::sqrt(1.0 - (correlation * correlation));
    std::size_t i = 0;
    for (std::size_t n = 0; n < stations; ++n) {
      const std::size_t row = n / columns;
      const Point station = cell_width * Point(static_cast<double>(n % columns) + 0.5,
                                               static_cast<double>(row) + 0.5);
      for (const Point& position : position_) {
        const double distance = std::hypot(std::abs(position - station), station_height);
        const double amplitude = std::sqrt(0.03 * std::pow(distance, -3.76));
        for (fairlink::Index m = 0; m < antennas; ++m, ++i) {
          fading_[i] = (correlation * fading_[i]) + (innovation * gaussian());
          channels_[i] = amplitude * fading_[i];
        }
      }
    }
  }

  std::mt19937 random_;
  std::normal_distribution<double> normal_{0.0, std::sqrt(0.5)};
  std::vector<Point> position_;
  std::vector<Point> step_;
  std::vector<Complex> fading_ = std::vector<Complex>(stations * users * antennas);
  std::vector<Complex> channels_ = fading_;
};

void simulate() {
  World world(1);
  fairlink::Options options;
  options.tol = 1e-4;
  fairlink::Solver solver(fairlink::Network::from_channels({stations, users}, antennas,
                                                           world.channels(), noise, budget),
                          options);
  std::vector<fairlink::Index> serving = solver.max_min().association;

  int optimal = 0;
  int handovers = 0;
  double iterations = 0.0;
  double sinr_db = 0.0;
  for (int slot = 0; slot < slots; ++slot) {
    world.advance();
    solver.update_channels(world.channels());
    const fairlink::Solution& solution = solver.max_min();

    for (std::size_t k = 0; k < users; ++k) {
      handovers += solution.association[k] != serving[k] ? 1 : 0;
    }
    serving = solution.association;
    optimal += solution.status == fairlink::Status::optimal ? 1 : 0;
    iterations += static_cast<double>(solution.iterations);
    sinr_db += 10.0 * std::log10(solution.min_sinr);
  }
  std::cout << optimal << " of " << slots << " slots optimal\n"
            << "mean worst SINR: " << sinr_db / slots << " dB\n"
            << "iterations a slot: " << iterations / slots << "\n"
            << "handovers: " << handovers << "\n";
}

}  // namespace

int main() {
  try {
    simulate();
  } catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    return 1;
  }
}
