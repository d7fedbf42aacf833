#pragma once

#include "network/data.hpp"
#include "operators/operator.hpp"
#include "parallel/executor.hpp"
#include "support/function_ref.hpp"

namespace fairlink::detail {

struct FrozenLinks {
  const NetworkData& data;
  const Choice* serving;
  const double* power;
  const double* required;
  /// See Operator::linearise.
  double negligible;
};

/// Writes a user's unit-norm receiver. Called for channels only, from several threads.
using ReceiverOf = FunctionRef<void(size_t user, Complex* out)>;

Linearisation linearise(const FrozenLinks& links, ReceiverOf receiver_of, Executor& executor);

}  // namespace fairlink::detail
