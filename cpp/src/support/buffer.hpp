#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace fairlink::detail {

/// Aligns for vector loads, leaves values uninitialised, and asks for huge pages: on a large
/// network, page faults would otherwise cost more than the solve.
template <class T>
struct BufferAllocator {
  using value_type = T;
  static constexpr std::size_t huge_page = std::size_t{1} << 21U;

  BufferAllocator() = default;
  template <class Other>
  BufferAllocator(const BufferAllocator<Other>& /*other*/) noexcept {}

  static bool is_huge(std::size_t count) { return count * sizeof(T) >= 2 * huge_page; }
  static std::align_val_t alignment(std::size_t count) {
    return std::align_val_t{is_huge(count) ? huge_page : 64};
  }

  T* allocate(std::size_t count) {
    void* memory = ::operator new(count * sizeof(T), alignment(count));
#ifdef __linux__
    if (is_huge(count)) {
      madvise(memory, count * sizeof(T), MADV_HUGEPAGE);
    }
#endif
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, std::size_t count) noexcept {
    ::operator delete(memory, alignment(count));
  }

  template <class Value>
  void construct(Value* where) noexcept {
    ::new (static_cast<void*>(where)) Value;
  }
  template <class Value, class Source>
  void construct(Value* where, Source&& source) {
    ::new (static_cast<void*>(where)) Value(std::forward<Source>(source));
  }

  friend bool operator==(BufferAllocator /*a*/, BufferAllocator /*b*/) { return true; }
  friend bool operator!=(BufferAllocator /*a*/, BufferAllocator /*b*/) { return false; }
};

template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace fairlink::detail
