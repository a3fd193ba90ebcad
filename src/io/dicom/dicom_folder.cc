// Finds the DICOM files of a folder, and chooses a series.

#include <tbb/parallel_for.h>

#include "core/files.h"
#include "core/wording.h"
#include "io/dicom/dicom_series.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;
using enum DicomTag;

constexpr std::size_t kMostFiles = 200'000;
constexpr std::size_t kOpeningBytes = 132;
constexpr std::string_view kDirectoryClass = "1.2.840.10008.1.3.10";

std::vector<fs::path> files_in(const fs::path& folder, bool with_subfolders) {
  std::vector<fs::path> files;
  std::error_code error, ignored;
  const auto options = fs::directory_options::skip_permission_denied;
  for (fs::recursive_directory_iterator entry(folder.empty() ? "." : folder, options, error), end;
       !error && entry != end; entry.increment(error)) {
    const bool hidden = entry->path().filename().string().starts_with('.');
    if (hidden || !with_subfolders) entry.disable_recursion_pending();
    if (hidden || !entry->is_regular_file(ignored)) continue;
    files.push_back(folder.empty() ? entry->path().lexically_normal() : entry->path());
    if (files.size() > kMostFiles) {
      refuse("{}: holds more than {} files; name the folder of one study", folder.string(), kMostFiles);
    }
  }
  if (error) refuse("{}: cannot be listed: {}; check its permissions", folder.string(), error.message());
  std::ranges::sort(files);
  return files;
}

// A file is a picture, or else has a header that may say why not.
struct Found {
  std::shared_ptr<const DicomImage> image;
  DicomHeader header;
  bool is_dicom = false;
};

Found examine(const fs::path& path) {
  Found found{.header = {.path = path}};
  try {
    const std::string start = read_start(path, kOpeningBytes);
    found.is_dicom = looks_like_dicom(start);
    if (!found.is_dicom) {
      if (start.size() < kOpeningBytes && start.front() == 0) file_stream(path)->refuse_truncated();
      return found;
    }
    found.header = read_dicom_header(path);
    if (found.header.fault.empty() && !found.header.fragments.empty()) {
      found.image = std::make_shared<DicomImage>(found.header);
    }
  } catch (const InputError& error) {
    found.header.fault = error.what();
  }
  return found;
}

// Whether a file with no picture should have been a slice of the series, as far as what is left of it shows.
bool is_lost_from(const Found& file, const DicomHeader& slice) {
  const DicomHeader& header = file.header;
  if (!file.is_dicom) {
    const fs::path &a = header.path, &b = slice.path;
    return !header.fault.empty() && a.parent_path() == b.parent_path() && a.extension() == b.extension() &&
           (a.has_extension() || a.native().size() == b.native().size());
  }
  const auto may_match = [&](DicomTag tag) { return header.text(tag).empty() || header.text(tag) == slice.text(tag); };
  return may_match(kSeriesUid) && may_match(kStorageClass) &&
         (!header.text(kSeriesUid).empty() || header.path.parent_path() == slice.path.parent_path());
}

[[noreturn]] void refuse_file(const Found& file) {
  if (!file.header.fault.empty()) throw InputError(file.header.fault);
  if (!file.is_dicom) refuse_mislabelled(file.header.path, "DICOM");
  refuse("{}: holds no picture: it is truncated, or is not an image; copy it again, or name a file of the scan",
         file.header.path.string());
}

// A series' description is free text, which may name the patient, so it is left out.
std::string series_words(const std::vector<DicomSeries>& all, std::size_t index) {
  const DicomSlice& first = all[index].front();
  const FrameShape& shape = first.image->shape();
  constexpr std::array kPlanes{" sagittal", " coronal", " axial"};
  constexpr std::size_t kLongestModality = 8;
  const std::string modality = printable(first.header().text(kModality).substr(0, kLongestModality));
  return fmt::format("{} ({}{}{}x{}x{}{})", index + 1, modality, modality.empty() ? "" : " ", shape.width, shape.height,
                     all[index].size(), first.placed ? kPlanes.at(main_axis(first.normal())) : "");
}

std::string series_list(const std::vector<DicomSeries>& all, std::optional<std::size_t> left_out) {
  constexpr std::size_t kMostListed = 30;
  std::vector<std::string> items;
  for (std::size_t i = 0; i < std::min(all.size(), kMostListed); ++i) {
    if (i != left_out) items.push_back(series_words(all, i));
  }
  if (all.size() > kMostListed) items.push_back(fmt::format("so on to {}", all.size()));
  return listed(items, "and");
}

std::size_t choose(const std::vector<DicomSeries>& all, const ScanRequest& request, const DicomImage* named) {
  const std::string name = request.path.string();
  if (const std::optional<int> wanted = request.choice.series) {
    if (*wanted >= 1 && *wanted <= std::ssize(all)) return *wanted - 1;
    refuse("{}: has no series {}; choose from {}", name, *wanted, series_list(all, std::nullopt));
  }
  const auto merit = [&](const DicomSeries& series) {
    const bool has_named = std::ranges::any_of(series, [&](const auto& slice) { return slice.image.get() == named; });
    const DicomSlice& first = series.front();
    return std::tuple(has_named, first.placed && series.size() > 1, series.size(), first.image->shape().pixels());
  };
  const std::size_t best = std::ranges::max_element(all, {}, merit) - all.begin();
  if (all.size() > 1) {
    request.warn(fmt::format("{}: of {} series or phases, {} is used; for another, add --set volumes.0.series=N: {}",
                             name, all.size(), series_words(all, best), series_list(all, best)));
  }
  return best;
}

}  // namespace

DicomSeries find_dicom_series(const ScanRequest& request) {
  const fs::path& path = request.path;
  const bool is_folder = fs::is_directory(path);
  const Found named = is_folder ? Found() : examine(path);
  const bool is_index = named.header.text(kStorageClass) == kDirectoryClass;
  if (!is_folder && !is_index && !named.image) refuse_file(named);

  std::vector<fs::path> paths = files_in(is_folder ? path : path.parent_path(), !named.image);
  if (!is_folder) std::erase_if(paths, [&](const fs::path& other) { return other.filename() == path.filename(); });
  std::vector<Found> files(paths.size());
  tbb::parallel_for(std::size_t{0}, paths.size(), [&](std::size_t i) { files[i] = examine(paths[i]); });

  std::vector<std::shared_ptr<const DicomImage>> images;
  if (named.image) images.push_back(named.image);
  for (const Found& file : files) {
    if (file.image) images.push_back(file.image);
  }
  std::erase_if(files, [](const Found& file) { return file.image || (!file.is_dicom && file.header.fault.empty()); });
  const auto is_damaged = [](const Found& file) {
    return !file.header.fault.empty() && (file.is_dicom || lowercase_extension(file.header.path) == ".dcm");
  };
  const auto damaged = std::ranges::find_if(files, is_damaged);
  if (images.empty() && damaged != files.end()) refuse_file(*damaged);
  if (images.empty()) return {};

  std::vector<DicomSeries> all = sort_into_series(images);
  DicomSeries& chosen = all[choose(all, request, named.image.get())];
  for (const Found& file : files) {
    if (is_lost_from(file, chosen.front().header()) || is_lost_from(file, chosen.back().header())) refuse_file(file);
  }
  if (damaged != files.end()) request.warn(damaged->header.fault + " (it is not of the series that is used)");
  return std::move(chosen);
}

}  // namespace sfumato
