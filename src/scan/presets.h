#pragma once

#include <array>
#include <string_view>

#include "scan/scan_survey.h"
#include "scan/transfer.h"

namespace sfumato {

// The first five are in Hounsfield units, and the rest are fitted to the histogram.
inline constexpr std::array<std::string_view, 9> kPresetNames{
    "bone", "soft-tissue", "skin", "lung", "angiography", "mr", "vessels", "materials", "density"};

bool is_preset(std::string_view name);
bool is_fitted_preset(std::string_view name);

// One of kPresetNames.
Transfer preset_transfer(std::string_view name, const ScanSurvey& survey);

// The preset that is likeliest to show a scan well.
std::string_view likeliest_preset(const ScanSurvey& survey);

// Nearly white wherever there is matter, for labels to colour.
Transfer neutral_transfer(const ScanSurvey& survey);

// An isosurface: opaque within an eighth of a voxel, wherever the scan is above `value`.
Transfer solid_above(double value, Rgb color, Vec3 spacing);

// The values that span a slice or a maximum projection from black to white.
Interval slice_values(const ScanSurvey& survey);
Interval maximum_values(const ScanSurvey& survey);

// The value of the likeliest surface: bone in a CT, and otherwise the outside of the object.
double likeliest_isovalue(const ScanSurvey& survey);

}  // namespace sfumato
