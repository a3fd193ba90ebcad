#pragma once

#include <cstdint>
#include <memory>

#include "field/field.h"

namespace sfumato {

// Fills in a brick from every `spacing`-th point along each axis, linearly.
void interpolate_brick(std::span<float, kBrickPoints> values, int spacing);

// The points at which a field is lit and marched: its voxels, or 2, 4 or 8 times as many along each axis. Refining a
// trilinear field changes none of its values. Lattice coordinates start near the field, so that floats can hold them.
class Lattice {
 public:
  Lattice(std::shared_ptr<const Field> field, const Affine& world_from_index, int refinement);

  // One of the lattice's bricks, which is all or part of a brick of the field.
  struct Brick {
    const Field::Brick* source = nullptr;  // Null where the field is empty.
    Int3 part;                             // Which part, from 0 to the refinement.
    std::uint64_t number = 0;              // Below brick_count().
  };

  [[nodiscard]] Brick find(Int3 place) const {
    const int shift = refinement_log2_;
    const int last = refinement() - 1;
    const Field::Brick* source =
        field_->find(Int3{place.x >> shift, place.y >> shift, place.z >> shift} + first_place_);
    if (source == nullptr) return {};
    const Int3 part{place.x & last, place.y & last, place.z & last};
    const auto source_number = static_cast<std::uint64_t>(source - field_->bricks().data());
    return {source, part, source_number << 3 * shift | ((part.z << shift | part.y) << shift | part.x)};
  }

  // The field's values at a brick's points.
  void read(const Brick& brick, std::span<float, kBrickPoints> values) const;

  [[nodiscard]] std::uint64_t brick_count() const { return field_->bricks().size() << 3 * refinement_log2_; }
  [[nodiscard]] int refinement() const { return 1 << refinement_log2_; }
  [[nodiscard]] const Field& field() const { return *field_; }
  [[nodiscard]] const Affine& index_from_world() const { return index_from_world_; }
  [[nodiscard]] const Affine& lattice_from_world() const { return lattice_from_world_; }
  [[nodiscard]] const Affine& world_from_lattice() const { return world_from_lattice_; }
  [[nodiscard]] double cell_size() const { return cell_size_; }  // In the world.

 private:
  std::shared_ptr<const Field> field_;
  int refinement_log2_;
  Int3 first_place_;  // The field's brick at the lattice's origin.
  Affine index_from_world_, world_from_lattice_, lattice_from_world_;
  double cell_size_;
};

}  // namespace sfumato
