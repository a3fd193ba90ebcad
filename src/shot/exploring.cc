#include "shot/exploring.h"

#include <map>
#include <mutex>
#include <random>

#include "shot/sources.h"

namespace sfumato {

namespace {

bool holds_voxel(const Scan& scan, Vec3 voxel) {
  return least(voxel) >= -0.5 && least(scan.size().as<double>() - voxel) >= 0.5;
}

[[noreturn]] void refuse_outside(const LoadedScan& loaded, std::string_view what, Vec3 point, bool in_voxels) {
  const Scan& scan = *loaded.scan;
  const Affine& world_from_voxel = scan.layout().world_from_voxel;
  const auto [low, high] = world_from_voxel.box(scan.bounds());
  const Int3 last = scan.size() - Int3::all(1);
  std::string hint = "choose a point inside";
  if (!in_voxels && holds_voxel(scan, world_from_voxel.inverse().point(point * Vec3{-1, -1, 1}))) {
    hint = "if this point is in RAS, negate its x and y";
  } else if (!in_voxels && holds_voxel(scan, point)) {
    hint += ", or give this one as a voxel";
  }
  refuse(
      "{}: the {} at {}{:g},{:g},{:g}{} is outside the scan, which spans x {:g} to {:g}, y {:g} to {:g} and z {:g} to "
      "{:g} mm (LPS), or voxels 0,0,0 to {},{},{}; {}",
      loaded.name, what, in_voxels ? "voxel " : "", point.x, point.y, point.z, in_voxels ? "" : " mm", low.x, high.x,
      low.y, high.y, low.z, high.z, last.x, last.y, last.z, hint);
}

std::vector<DiffusionSource> in_voxels(const std::vector<SourceModel>& models, std::string_view what,
                                       const LoadedScan& loaded) {
  const Scan& scan = *loaded.scan;
  const Affine voxel_from_world = scan.layout().world_from_voxel.inverse();
  std::vector<DiffusionSource> sources;
  for (const SourceModel& model : models) {
    DiffusionSource& source = sources.emplace_back(DiffusionSource{{}, model.radius, model.strength});
    const auto add = [&](Vec3 point) {
      const Vec3 voxel = model.voxel ? point : voxel_from_world.point(point);
      if (!holds_voxel(scan, voxel)) refuse_outside(loaded, what, point, model.voxel.has_value());
      source.path.push_back(max(Vec3{}, min(voxel, (scan.size() - Int3::all(1)).as<double>())));
    };
    if (model.position) add(*model.position);
    if (model.voxel) add(*model.voxel);
    for (const std::vector<double>& row : model.stroke) add({row[0], row[1], row[2]});
  }
  return sources;
}

// All that the structure and its colours depend on.
std::string key_of(const DiffusionSettings& settings, const ExplorationModel& model) {
  std::string key;
  const auto add = [&](auto... numbers) { ((key += fmt::format("{} ", static_cast<double>(numbers))), ...); };
  for (const std::vector<DiffusionSource>* sources : {&settings.seeds, &settings.blocks}) {
    add(sources->size());
    for (const DiffusionSource& source : *sources) {
      add(source.radius.value_or(-1), source.strength.value_or(-1), source.path.size());
      for (const Vec3 point : source.path) add(point.x, point.y, point.z);
    }
  }
  const DiffusionMedium& medium = settings.medium;
  add(medium.mapping, medium.flux, medium.complement, medium.low, medium.high, model.steps.value_or(-1),
      model.reinjections, colors_of(model));
  for (const std::optional<double>& number : {medium.blur, medium.width, medium.sensitivity, medium.absorption,
                                              medium.albedo, medium.haze, model.threshold}) {
    add(number.value_or(-1));
  }
  for (const Transfer::Point& point : medium.transfer.points) add(point.value, point.opacity);
  return key;
}

class Snapshots {
 public:
  std::string add(const std::shared_ptr<const Explored>& explored) {
    const std::scoped_lock lock(mutex_);
    std::erase_if(named_, [](const auto& entry) { return entry.second.expired(); });
    return named_.emplace(fmt::format("s{:x}-{}", process_, ++count_), explored).first->first;
  }

  std::shared_ptr<const Explored> find(const std::string& name) {
    const std::scoped_lock lock(mutex_);
    const auto entry = named_.find(name);
    return entry != named_.end() ? entry->second.lock() : nullptr;
  }

 private:
  std::mutex mutex_;
  std::map<std::string, std::weak_ptr<const Explored>> named_;
  unsigned process_ = std::random_device()();  // So that a name which was saved matches nothing later.
  std::uint64_t count_ = 0;
};

Snapshots& snapshots() {
  static Snapshots all;
  return all;
}

}  // namespace

DiffusionSettings diffusion_settings(const SceneDocument& document, std::size_t index, const VolumeModel& volume,
                                     int frame, const LoadedScan& scan, Lease& lease) {
  const ScanModel entry = volume.scan.value_or(ScanModel{});
  const ExplorationModel model = entry.exploration.value_or(ExplorationModel{});
  const std::string key = fmt::format("volumes.{}.exploration", index);
  DiffusionSettings settings{blaming(document, key + ".seeds", [&] { return in_voxels(model.seeds, "seed", scan); }),
                             blaming(document, key + ".blocks", [&] { return in_voxels(model.blocks, "block", scan); }),
                             model.medium};
  if (model.medium.mapping == Mapping::kTransfer || model.medium.mapping == Mapping::kTransferGradient) {
    if (!entry.transfer_name && (!entry.transfer || entry.transfer->points.empty())) {
      document.refuse_key(key + ".mapping",
                          fmt::format("it needs a transfer function; set volumes.{}.transfer", index));
    }
    settings.medium.transfer = scan_volumes(document, index, volume, frame, lease).at(0).transfer;
  }
  return settings;
}

bool run_exploration(Explorer& explorer, const ExplorationModel& model, const Explorer::KeepGoing& keep_going) {
  while (model.steps ? explorer.step(*model.steps * (explorer.reinjections() + 1) - explorer.steps(), keep_going)
                     : explorer.solve(keep_going)) {
    if (explorer.reinjections() >= model.reinjections) return true;
    explorer.reinject(model.threshold);
  }
  return false;
}

StructureColors colors_of(const ExplorationModel& model) {
  return model.color.color ? StructureColors::kPlain : static_cast<StructureColors>(model.color.word);
}

Explored::Explored(const Explorer& explorer, const ExplorationModel& model)
    : surface(std::make_shared<const Mesh>(explorer.surface(model.threshold, colors_of(model)))),
      voxels(explorer.voxels(model.threshold)) {}

LoadedExplored load_explored(const SceneDocument& document, std::size_t index, const VolumeModel& volume, int frame,
                             Lease& lease) {
  const ExplorationModel model = volume.scan.value_or(ScanModel{}).exploration.value_or(ExplorationModel{});
  const LoadedScan scan = load_scan(document, index, volume, frame, lease);
  if (auto shown = snapshots().find(model.snapshot.value_or(""))) {
    return {std::move(shown), fmt::format("snapshot|{}|{}", scan.key, model.snapshot.value_or(""))};
  }
  const DiffusionSettings settings = diffusion_settings(document, index, volume, frame, scan, lease);
  const std::string key = fmt::format("explored|{}|{}", scan.key, key_of(settings, model));
  const auto explore = [&](const Warn&) {
    Explorer explorer(scan.scan);
    explorer.configure(settings);
    run_exploration(explorer, model);
    return Explored(explorer, model);
  };
  return {blaming(document, fmt::format("volumes.{}.exploration", index),
                  [&] { return lease.get<Explored>(key, explore); }),
          key};
}

std::string name_snapshot(const std::shared_ptr<const Explored>& explored) { return snapshots().add(explored); }

}  // namespace sfumato
