#include "scan/steady_solver.h"

#include <numeric>
#include <utility>

namespace sfumato::diffusion {

namespace {

constexpr float kDamping = 0.85F;
constexpr float kRoughError = 0.2F;  // Enough to see where the light goes next.
constexpr float kFinalError = 2e-3F;
constexpr int kMostIterations = 400;  // Between growths.

using BrickValues = std::array<float, kBrickCells>;

}  // namespace

SteadySolver::SteadySolver(FluenceGrid& grid) : grid_(grid), coefficients_(grid.medium().coefficients()) {
  // With no absorption at all the light would rise for ever. This much lets it fill the scan evenly instead.
  const auto reach = static_cast<float>(10 * greatest(grid.medium().scan().size()));
  coefficients_.haze = std::max(coefficients_.haze, grid.source_beta() / (reach * reach));
  take_in_new_bricks();
}

double SteadySolver::sum_of_parts() const { return std::accumulate(parts_.begin(), parts_.end(), 0.0); }

void SteadySolver::start_brick(int slot) {
  float* residual = residual_[slot];
  float* relaxation = relaxation_[slot];
  net_gain(coefficients_, grid_.neighbourhood(grid_.fluence(), slot), residual);
  for (const auto [index, power] : grid_.sources(slot).emitters) residual[index] += power;
  for (Cell cell{slot, 0}; cell.index < kBrickCells; ++cell.index) {
    const float resistance = resistance_of(grid_.resistances()[cell]);
    float outflow = 0;
    for (int face = 0; face < 6 && grid_.resistances()[cell] != kWall; ++face) {
      const Resistance other = grid_.resistances()[grid_.slots().across(cell, face)];
      outflow += coefficients_.conductance(face / 2, resistance, resistance_of(other));
    }
    // Walls stay dark: what could enter them is far below the faintest light.
    const bool is_wall = grid_.resistances()[cell] == kWall;
    relaxation[cell.index] = is_wall ? 0 : 1 / (outflow / kDamping + coefficients_.absorption(resistance));
  }
  for (const int index : grid_.sources(slot).sinks) relaxation[index] = 0;
}

// Elsewhere the residual is carried over. Worked out afresh, its rounding near the seeds would swamp the faint light.
void SteadySolver::take_in_new_bricks() {
  const int count = grid_.slots().count();
  for (BrickPool<float>* pool : {&residual_, &direction_, &smoothed_, &scratch_, &relaxation_}) pool->grow(count);
  parts_.resize(count);
  errors_.resize(count);
  std::vector<bool> changed(count);
  for (int slot = std::exchange(known_slots_, count); slot < count; ++slot) {
    changed[slot] = true;
    for (const int neighbour : grid_.slots().neighbours(slot)) changed[neighbour] = true;
  }
  groups_.update(grid_, coefficients_, changed);
  grid_.for_each_slot([&](int slot) {
    if (changed[slot]) start_brick(slot);
    for (int i = 0; i < kBrickCells; ++i) smoothed_[slot][i] = relaxation_[slot][i] * residual_[slot][i];
  });
  iterations_since_growth_ = 0;
  polishing_ = false;
  energy_ = 0;
  precondition();
}

// Moves along the direction, and relaxes the new residual once.
void SteadySolver::descend() {
  grid_.for_each_slot([&](int slot) {
    float* gains = scratch_[slot];
    const float* direction = direction_[slot];
    net_gain(coefficients_, grid_.neighbourhood(direction_, slot), gains);
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < kBrickCells; ++i) sum -= gains[i] * direction[i];
    parts_[slot] = sum;
  });
  const double curvature = sum_of_parts();
  const auto distance = static_cast<float>(curvature > 0 ? energy_ / curvature : 0);
  grid_.for_each_slot([&](int slot) {
    float* fluence = grid_.fluence()[slot];
    float* residual = residual_[slot];
    float* smoothed = smoothed_[slot];
    const float* direction = direction_[slot];
    const float* gains = scratch_[slot];
    const float* relaxation = relaxation_[slot];
#pragma omp simd
    for (int i = 0; i < kBrickCells; ++i) {
      fluence[i] += distance * direction[i];
      residual[i] += distance * gains[i];
      smoothed[i] = relaxation[i] * residual[i];
    }
  });
}

// Adds the coarse correction and relaxes again, which estimates the error; then turns the direction toward that.
void SteadySolver::precondition() {
  grid_.for_each_slot([&](int slot) {
    alignas(64) BrickValues gains;  // NOLINT(*-member-init): written next.
    const float* residual = residual_[slot];
    net_gain(coefficients_, grid_.neighbourhood(smoothed_, slot), gains.data());
#pragma omp simd
    for (int i = 0; i < kBrickCells; ++i) gains[i] += residual[i];
    groups_.collect(slot, gains.data());
  });
  groups_.solve();
  grid_.for_each_slot([&](int slot) { groups_.correct(slot, smoothed_[slot]); });

  const auto faintest = std::max(static_cast<float>(kFaintestLight * grid_.peak()), 1e-30F);
  grid_.for_each_slot([&](int slot) {
    float* estimate = scratch_[slot];
    const float* fluence = grid_.fluence()[slot];
    const float* residual = residual_[slot];
    const float* smoothed = smoothed_[slot];
    const float* relaxation = relaxation_[slot];
    net_gain(coefficients_, grid_.neighbourhood(smoothed_, slot), estimate);
    float sum = 0;
    float error = 0;
#pragma omp simd reduction(+ : sum) reduction(max : error)
    for (int i = 0; i < kBrickCells; ++i) {
      estimate[i] = smoothed[i] + relaxation[i] * (residual[i] + estimate[i]);
      sum += estimate[i] * residual[i];
      const float relative = std::abs(estimate[i]) / (std::abs(fluence[i]) + faintest);
      error = relative > error ? relative : error;
    }
    parts_[slot] = sum;
    errors_[slot] = error;
  });
  error_ = std::ranges::max(errors_);
  const double before = std::exchange(energy_, sum_of_parts());
  const auto kept = static_cast<float>(before > 0 ? energy_ / before : 0);
  grid_.for_each_slot([&](int slot) {
    float* direction = direction_[slot];
    const float* estimate = scratch_[slot];
#pragma omp simd
    for (int i = 0; i < kBrickCells; ++i) direction[i] = estimate[i] + kept * direction[i];
  });
}

bool SteadySolver::advance() {
  if (error_ > (polishing_ ? kFinalError : kRoughError) && energy_ > 0 && iterations_since_growth_ < kMostIterations) {
    descend();
    precondition();
    ++iterations_;
    ++iterations_since_growth_;
    return true;
  }
  if (grid_.grow(std::max(4096, 8 * known_slots_))) {
    take_in_new_bricks();
    return true;
  }
  return !std::exchange(polishing_, true);
}

}  // namespace sfumato::diffusion
