#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdlib>
#include <fairlink/fairlink.hpp>
#include <string>

namespace {

std::string requested_kernel() {
  const char* name = std::getenv("FAIRLINK_KERNEL");
  return name == nullptr ? "" : name;
}

bool cpu_runs([[maybe_unused]] const std::string& kernel) {
#ifdef __x86_64__
  if (kernel == "avx2") {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  }
  if (kernel == "avx512") {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
  }
#endif
  return true;
}

}  // namespace

TEST_CASE("the kernel is the one requested, or else the best that the CPU runs") {
#ifdef __x86_64__
  const std::string best = cpu_runs("avx512") ? "avx512" : cpu_runs("avx2") ? "avx2" : "sse2";
#else
  const std::string best = "portable";
#endif
  CHECK(std::string(fairlink::kernel()) ==
        (requested_kernel().empty() ? best : requested_kernel()));
}

int main(int argc, char** argv) {
  constexpr int skipped = 77;
  return cpu_runs(requested_kernel()) ? doctest::Context(argc, argv).run() : skipped;
}
