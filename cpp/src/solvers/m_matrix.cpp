#include "solvers/m_matrix.hpp"

#include <Eigen/Core>
#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>
#include <algorithm>
#include <utility>

namespace fairlink::detail {
namespace {

using Entry = Linearisation::Entry;
using Vector = Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor, Eigen::Index>;
using Triplets = std::vector<Eigen::Triplet<double, Index>>;

Eigen::Index eigen(std::size_t value) { return static_cast<Eigen::Index>(value); }

/// Gaussian elimination after Grassmann, Taksar and Heyman: each pivot is rebuilt from its row's
/// slack, so nothing is ever subtracted, however close to singular the matrix is.
class DenseFactors final : public MMatrix {
 public:
  DenseFactors(const std::vector<Entry>& entries, Vector slack, bool transposed)
      : factors_(Factors::Zero(slack.size(), slack.size())), transposed_(transposed) {
    for (const Entry& entry : entries) {
      factors_(entry.row, entry.source) -= entry.share;
    }
    for (Eigen::Index k = 0; k < slack.size(); ++k) {
      const Eigen::Index rest = slack.size() - k - 1;
      factors_(k, k) = slack[k] - factors_.row(k).tail(rest).sum();
      for (Eigen::Index i = k + 1; i < slack.size(); ++i) {
        const double multiple = factors_(i, k) /= factors_(k, k);
        if (multiple != 0.0) {
          factors_.row(i).tail(rest) -= multiple * factors_.row(k).tail(rest);
          slack[i] -= multiple * slack[k];
        }
      }
    }
  }

  void solve(std::vector<double>& values) const override {
    const Eigen::Map<Vector> x(values.data(), factors_.rows());
    if (transposed_) {
      factors_.transpose().triangularView<Eigen::Lower>().solveInPlace(x);
      factors_.transpose().triangularView<Eigen::UnitUpper>().solveInPlace(x);
    } else {
      factors_.triangularView<Eigen::UnitLower>().solveInPlace(x);
      factors_.triangularView<Eigen::Upper>().solveInPlace(x);
    }
  }

  [[nodiscard]] bool is_direct() const override { return true; }

 private:
  using Factors = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  Factors factors_;
  bool transposed_;
};

/// An incomplete factorisation of the rows with little slack, where the Krylov method would crawl.
/// The other rows, usually nearly all, need none. For a matrix with a unit diagonal.
class CorePreconditioner {
 public:
  CorePreconditioner(const Sparse& matrix, const Vector& relative_slack, Executor& executor)
      : executor_(executor) {
    constexpr double ample_slack = 0.25;
    constexpr double weak_entry = 1e-3;
    std::vector<Index> place(static_cast<std::size_t>(matrix.rows()), -1);
    for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
      if (relative_slack[row] < ample_slack) {
        place[static_cast<std::size_t>(row)] = static_cast<Index>(core_.size());
        core_.push_back(row);
      }
    }
    Triplets kept;
    for (const Eigen::Index row : core_) {
      for (Sparse::InnerIterator entry(matrix, row); entry; ++entry) {
        const Index column = place[static_cast<std::size_t>(entry.col())];
        if (column >= 0 && std::abs(entry.value()) > weak_entry) {
          kept.emplace_back(place[static_cast<std::size_t>(row)], column, entry.value());
        }
      }
    }
    if (!core_.empty()) {
      Sparse core(eigen(core_.size()), eigen(core_.size()));
      core.setFromTriplets(kept.begin(), kept.end());
      factors_.setDroptol(1e-4);
      factors_.setFillfactor(4);
      factors_.compute(core);
    }
  }

  [[nodiscard]] Vector solve(const Vector& right_side) const {
    executor_.poll();
    Vector result = right_side;
    if (!core_.empty()) {
      const Vector on_core = factors_.solve(right_side(core_).eval());
      result(core_) = on_core;
    }
    return result;
  }

 private:
  Executor& executor_;
  std::vector<Eigen::Index> core_;
  Eigen::IncompleteLUT<double, Eigen::Index> factors_;
};

/// Lets Eigen's solver borrow a preconditioner that was built elsewhere.
struct BorrowedPreconditioner : Eigen::IdentityPreconditioner {
  [[nodiscard]] Vector solve(const Vector& right_side) const { return source->solve(right_side); }
  const CorePreconditioner* source = nullptr;
};

class KrylovSolver final : public MMatrix {
 public:
  KrylovSolver(std::vector<Entry> entries, const Vector& slack, bool transposed, Executor& executor)
      : diagonal_(slack), matrix_(slack.size(), slack.size()), transposed_(transposed) {
    for (const Entry& entry : entries) {
      diagonal_[entry.row] += entry.share;
    }
    Triplets triplets;
    triplets.reserve(entries.size() + static_cast<std::size_t>(slack.size()));
    for (const Entry& entry : entries) {
      triplets.emplace_back(transposed ? entry.source : entry.row,
                            transposed ? entry.row : entry.source,
                            -entry.share / diagonal_[entry.row]);
    }
    std::vector<Entry>().swap(entries);
    for (Index row = 0; row < slack.size(); ++row) {
      triplets.emplace_back(row, row, 1.0);
    }
    executor.poll();
    matrix_.setFromTriplets(triplets.begin(), triplets.end());
    executor.poll();
    preconditioner_ =
        std::make_unique<CorePreconditioner>(matrix_, slack.cwiseQuotient(diagonal_), executor);
  }

  void solve(std::vector<double>& values) const override {
    Eigen::Map<Vector> x(values.data(), matrix_.rows());
    Eigen::BiCGSTAB<Sparse, BorrowedPreconditioner> krylov(matrix_);
    krylov.preconditioner().source = preconditioner_.get();
    krylov.setTolerance(1e-10);
    krylov.setMaxIterations(300);
    const Vector right_side = transposed_ ? Vector(x) : Vector(x.cwiseQuotient(diagonal_));
    x = krylov.solve(right_side);
    if (transposed_) {
      x = x.cwiseQuotient(diagonal_);
    }
  }

  [[nodiscard]] bool is_direct() const override { return false; }

 private:
  Vector diagonal_;
  Sparse matrix_;
  bool transposed_;
  std::unique_ptr<CorePreconditioner> preconditioner_;
};

}  // namespace

std::unique_ptr<MMatrix> MMatrix::factor(std::vector<Entry> entries,
                                         const std::vector<double>& slack, bool transposed,
                                         Executor& executor) {
  const Vector slacks = Eigen::Map<const Vector>(slack.data(), eigen(slack.size()));
  if (slack.size() <= most_dense_rows) {
    return std::make_unique<DenseFactors>(entries, slacks, transposed);
  }
  return std::make_unique<KrylovSolver>(std::move(entries), slacks, transposed, executor);
}

}  // namespace fairlink::detail
