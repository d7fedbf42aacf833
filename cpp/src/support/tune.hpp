#pragma once
#include <cstdio>
#include <cstdlib>
inline double tune_env(const char* n, double d) {
  const char* s = std::getenv(n);
  return s ? std::atof(s) : d;
}
#define TUNE(name, value) const double name = tune_env(#name, value)
inline const bool tracing = std::getenv("TRACE") != nullptr;
inline void COUNT(const char* what, double a = 0, double b = 0, double c = 0) {
  if (tracing) std::fprintf(stderr, "  %s %g %g %g\n", what, a, b, c);
}
