#include "light/smooth/krylov.h"

#include <algorithm>
#include <cmath>

namespace sfumato {

namespace {

// y = keep * y + scale * x
void combine(std::vector<float>& y, double keep, const std::vector<float>& x, double scale) {
  const auto a = static_cast<float>(keep);
  const auto b = static_cast<float>(scale);
  float* __restrict to = y.data();
  const float* __restrict from = x.data();
#pragma omp simd
  for (std::size_t i = 0; i < y.size(); ++i) to[i] = a * to[i] + b * from[i];
}

}  // namespace

double dot(const std::vector<float>& a, const std::vector<float>& b) {
  constexpr std::size_t kRun = 256;  // Short enough to sum in single precision.
  double total = 0;
  for (std::size_t first = 0; first < a.size(); first += kRun) {
    const std::size_t end = std::min(first + kRun, a.size());
    float sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
    for (std::size_t i = first; i < end; ++i) sum += a[i] * b[i];
    total += sum;
  }
  return total;
}

void solve_linear(const LinearMap& a, const std::vector<float>& b, double tolerance, int most_steps,
                  std::vector<float>& x) {
  const double enough = tolerance * tolerance * dot(b, b);
  std::vector<float> residual(b.size());
  a(x, residual);
  combine(residual, -1, b, 1);
  double squared = dot(residual, residual);
  std::vector<float> shadow;
  std::vector<float> search;
  std::vector<float> of_search(b.size());
  std::vector<float> of_residual(b.size());
  double rho = 0;
  for (int step = 0; step < most_steps && squared > enough; ++step) {
    if (rho == 0) {
      shadow = search = residual;
      rho = squared;
    }
    a(search, of_search);
    const double alpha = rho / dot(shadow, of_search);
    if (!std::isfinite(alpha)) return;
    combine(x, 1, search, alpha);
    combine(residual, 1, of_search, -alpha);
    a(residual, of_residual);
    const double omega = dot(of_residual, residual) / dot(of_residual, of_residual);
    if (!std::isnormal(omega)) return;
    combine(x, 1, residual, omega);
    combine(residual, 1, of_residual, -omega);
    squared = dot(residual, residual);
    const double next_rho = dot(shadow, residual);
    combine(search, 1, of_search, -omega);
    combine(search, next_rho / rho * alpha / omega, residual, 1);
    // Once the residual is square to its shadow, to within rounding, the method starts afresh.
    rho = next_rho * next_rho > 1e-12 * squared * dot(shadow, shadow) ? next_rho : 0;
  }
}

}  // namespace sfumato
