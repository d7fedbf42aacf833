#include "kernels/dispatch.hpp"

#include <atomic>
#include <cstdlib>

#include "support/checks.hpp"

namespace fairlink::kernels {

#ifdef FAIRLINK_X86
namespace sse2 {
extern const Table table;
}
namespace avx2 {
extern const Table table;
}
namespace avx512 {
extern const Table table;
}
#else
namespace portable {
extern const Table table;
}
#endif

namespace {

std::atomic<const Table*> chosen{nullptr};

const Table* find(const char* source, const std::string& name) {
  std::string names;
  for (const Table* table : available()) {
    if (name == table->name) {
      return table;
    }
    names += names.empty() ? "" : ", ";
    names += table->name;
  }
  detail::reject(source, " is '", name, "'; this CPU runs ", names);
}

}  // namespace

std::vector<const Table*> available() {
#ifdef FAIRLINK_X86
  __builtin_cpu_init();
  std::vector<const Table*> tables;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl")) {
      tables.push_back(&avx512::table);
    }
    tables.push_back(&avx2::table);
  }
  tables.push_back(&sse2::table);
  return tables;
#else
  return {&portable::table};
#endif
}

const Table& active() {
  const Table* table = chosen;
  if (table == nullptr) {
    const char* name = std::getenv("FAIRLINK_KERNEL");
    table = name != nullptr && *name != '\0' ? find("FAIRLINK_KERNEL", name) : available().front();
    chosen = table;
  }
  return *table;
}

void activate(const std::string& name) { chosen = find("kernel", name); }

}  // namespace fairlink::kernels
