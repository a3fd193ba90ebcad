#pragma once

#include <functional>
#include <vector>

namespace sfumato {

// Sets `product` to a matrix times `x`.
using LinearMap = std::function<void(const std::vector<float>& x, std::vector<float>& product)>;

double dot(const std::vector<float>& a, const std::vector<float>& b);

// Improves `x` by BiCGSTAB (van der Vorst 1992) until A x - b is no longer than `tolerance` times b, or for
// `most_steps`. The values of b should be near 1.
void solve_linear(const LinearMap& a, const std::vector<float>& b, double tolerance, int most_steps,
                  std::vector<float>& x);

}  // namespace sfumato
