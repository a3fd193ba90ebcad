#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/scan/scan_file.h"
#include "io/transfer/transfer_file.h"
#include "scan/scan_survey.h"
#include "scene/document.h"
#include "shot/assets.h"

// From the scan entries of a scene to what a stage holds.

namespace sfumato {

struct LoadedScan {
  std::shared_ptr<const Scan> scan;
  std::string key;   // Of the asset. What is derived from it adds to this.
  std::string name;  // For messages.
  std::optional<std::filesystem::path> path;
};

LoadedScan load_scan(const std::filesystem::path& path, ScanChoice choice, Lease& lease);

// `volume` is entry `index` of the document at that frame, and is a scan.
LoadedScan load_scan(const SceneDocument& document, std::size_t index, const VolumeModel& volume, int frame,
                     Lease& lease);

std::shared_ptr<const ScanSurvey> load_survey(const LoadedScan& scan, Lease& lease);

// `name` is a preset's, or a file's as the document would give it. Distances are in the scan's millimetres.
ScanLook load_transfer(const SceneDocument& document, const std::string& name, const LoadedScan& scan, Lease& lease);

// The same look for a scan that is `scale` times as large.
Transfer scaled(Transfer transfer, double scale);

// What an entry with nothing left to fit puts on the stage: one volume, or for a label map up to two.
std::vector<ScanVolume> scan_volumes(const SceneDocument& document, std::size_t index, const VolumeModel& volume,
                                     int frame, Lease& lease);

// The frames of the longest fourth dimension among the document's scans. None if no scan has one.
std::vector<int> scan_frames(const SceneDocument& document);

}  // namespace sfumato
