#include "io/scan/scan_writer.h"

#include <gtest/gtest.h>
#include <nifti/nifti1.h>

#include <fstream>

#include "io/scan/scan_file.h"
#include "support/scratch_folder.h"

namespace sfumato {
namespace {

constexpr Int3 kSize{5, 4, 3};

Scan ramp(const Affine& world_from_voxel, double slope = 1, double intercept = 0) {
  const ScanLayout layout{kSize, world_from_voxel, slope, intercept};
  auto codes = std::make_unique<std::uint16_t[]>(layout.voxel_count());
  for (std::size_t i = 0; i < layout.voxel_count(); ++i) codes[i] = 4 * i;
  return {layout, std::move(codes)};
}

void expect_same(const Scan& written, const std::filesystem::path& path) {
  const Scan read = read_scan(path, {}, [](const std::string& note) { ADD_FAILURE() << note; });
  ASSERT_EQ(read.size(), kSize);
  for (const Vec3 corner : written.bounds().corners()) {
    EXPECT_NEAR(read.sample(corner), written.sample(corner), 1e-4) << path;
    const Vec3 moved = read.layout().world_from_voxel.point(corner) - written.layout().world_from_voxel.point(corner);
    EXPECT_LT(length(moved), 1e-4) << path;
  }
}

TEST(ScanWriter, KeepsValuesAndShearedGeometry) {
  const ScratchFolder folder;
  const Affine sheared = Affine::from_columns({0.5, 0, 0}, {0, 0.6, -0.2}, {0, 0, 2}, {-10, 20, 30});
  for (const char* name : {"a.nii", "a.Nii.GZ", "new/a.nrrd"}) {
    for (const auto& [slope, intercept] : {std::pair{1.0, 0.0}, {1.0, -1024.0}, {200.0, 0.0}, {0.3, 0.5}}) {
      const Scan scan = ramp(sheared, slope, intercept);
      write_scan(scan, folder / name);
      expect_same(scan, folder / name);
    }
  }
}

TEST(ScanWriter, GivesAQformThatAgreesWithTheSform) {
  const ScratchFolder folder;
  for (const double degrees : {0, 70, 180, 250}) {
    for (const Vec3 axis : {Vec3{1, 0, 0}, Vec3{0, 0, 1}, Vec3{0.6, -0.8, 0}}) {
      const Scan scan = ramp(Affine::translation({1, 2, 3}) * Affine::rotation(axis, degrees) *
                             Affine::scaling({0.5, degrees == 70 ? -1.0 : 1.0, 2}));
      write_scan(scan, folder / "a.nii");
      std::fstream(folder / "a.nii", std::ios::in | std::ios::out).seekp(offsetof(nifti_1_header, sform_code)).put(0);
      expect_same(scan, folder / "a.nii");
    }
  }
}

TEST(ScanWriter, RefusesOtherFormats) {
  const ScratchFolder folder;
  EXPECT_FALSE(is_scan_output("a.gz"));
  EXPECT_THROW(write_scan(ramp({}), folder / "a.mha"), InputError);
}

}  // namespace
}  // namespace sfumato
