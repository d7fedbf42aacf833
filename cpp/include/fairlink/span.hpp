#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

namespace fairlink {

/// A read-only view of contiguous values. No function keeps one after it returns.
template <class T>
class Span {
 public:
  constexpr Span() noexcept = default;
  constexpr Span(const T* data, std::size_t size) noexcept : data_(data), size_(size) {}

  /// From anything with data() and size(): std::vector, std::array, an Eigen vector.
  template <class Container, class = std::enable_if_t<std::is_convertible_v<
                                 decltype(std::declval<const Container&>().data()), const T*>>>
  constexpr Span(const Container& values) noexcept
      : data_(values.data()), size_(static_cast<std::size_t>(values.size())) {}

  /// From one value, as in `noise = 1e-13`.
  template <class Value, std::enable_if_t<std::is_same_v<Value, T>, int> = 0>
  constexpr Span(const Value& value) noexcept : data_(&value), size_(1) {}

  [[nodiscard]] constexpr const T* data() const noexcept { return data_; }
  [[nodiscard]] constexpr std::size_t size() const noexcept { return size_; }
  [[nodiscard]] constexpr bool empty() const noexcept { return size_ == 0; }
  [[nodiscard]] constexpr const T* begin() const noexcept { return data_; }
  [[nodiscard]] constexpr const T* end() const noexcept { return data_ + size_; }
  constexpr const T& operator[](std::size_t index) const noexcept { return data_[index]; }

 private:
  const T* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace fairlink
