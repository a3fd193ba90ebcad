#include "shot/scans.h"

#include "core/files.h"
#include "image/color.h"
#include "io/scan/scan_writer.h"
#include "scan/presets.h"
#include "shot_fixture.h"

namespace sfumato {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr Int3 kSize{40, 32, 24};
constexpr Vec3 kBoneCentre{50, 20, 24};

double body(Vec3 p) {
  if (length(p - kBoneCentre) < 12) return 900 - 10 * length(p - kBoneCentre);
  return length(p - Vec3{39, 31, 23}) < 28 ? 40 : -1000;
}

// Label 7 touches label 300, and label 2 is a line one voxel thick.
double organs(Vec3 p) {
  if (p.y == 50 && p.z == 10) return 2;
  return length(p - Vec3{30, 24, 24}) > 14 ? 0 : p.x < 30 ? 7 : 300;
}

class Scans : public ShotFixture {
 protected:
  Scans() {
    write_values("ct.nii", body);
    write_values("labels.nii", organs);
  }

  void write_values(const std::string& name, const std::function<double(Vec3)>& value_at, Int3 size = kSize,
                    const Affine& world_from_voxel = Affine::scaling(Vec3::all(2))) {
    const ScanLayout layout{.size = size, .world_from_voxel = world_from_voxel, .anatomical = true};
    auto codes = std::make_unique<float[]>(layout.voxel_count());
    for (int i = 0; i < size.x * size.y * size.z; ++i) {
      codes[i] = static_cast<float>(
          value_at(world_from_voxel.point(Int3{i % size.x, i / size.x % size.y, i / size.x / size.y}.as<double>())));
    }
    write_scan(Scan(layout, std::move(codes)), folder / name);
  }

  SceneDocument entry(const std::string& keys, const std::string& file = "ct.nii") {
    return scene(fmt::format(R"("volumes": [{{"file": "{}"{}{}}}])", file, keys.empty() ? "" : ", ", keys));
  }

  ScanVolume placed(const std::string& keys) { return stage(entry(keys)).scans.at(0); }

  Basis view_of(const SceneDocument& document) {
    const Camera camera = stage(document).camera;
    return Basis::looking(camera.look_at - camera.position, camera.up);
  }
};

const Tint::Entry& tint_at(const ScanVolume& volume, Int3 voxel) {
  const Tint& tint = volume.tint.value();  // NOLINT(bugprone-unchecked-optional-access): it throws.
  return tint.palette.at(static_cast<std::size_t>(tint.indices->at(voxel)));
}

TEST_F(Scans, PointsReachTheStageWithTheirKeyframes) {
  const SceneDocument document = entry(R"("shading": "gradient", "finish": {"specular": 0}, "transfer": {
      "points": [[0, 1, 0.5, 0, 0], [{"keys": [[1, 100], [3, 300]]}, 0, 0, 1, 0.5]],
      "unit_distance": 2, "gradient_opacity": [[0, 0], [50, 1]]})");
  const ScanVolume volume = stage(document, 2).scans.at(0);
  EXPECT_EQ(volume.transfer, (Transfer{{{0, {1, 0.5, 0}, 0}, {200, {0, 0, 1}, 0.5}}, 2, {{0, 0}, {50, 1}}}));
  EXPECT_EQ(volume.shading, ScanShading::kGradient);
  EXPECT_EQ(volume.finish, Finish{.specular = 0});
  EXPECT_EQ(stage(document, 3).scans.at(0).scan, volume.scan);
  EXPECT_THAT(document.frames(), ElementsAre(1, 2, 3));
}

TEST_F(Scans, MistakesNameTheirKey) {
  const std::pair<const char*, const char*> cases[] = {
      {R"("scattering": 1)", "scattering: this is only for a medium"},
      {R"("transfer": "bones")", "did you mean \"bone\""},
      {R"("transfer": "gone.vp")", "gone.vp"},
      {R"("transfer": 3)", "or an object"},
      {R"("transfer": {"points": []})", "points: it has 0 rows"},
      {R"("transfer": {"points": [[0, 1, 1, 1]]})", "points.0: expected 5 numbers"},
      {R"("transfer": {"points": [[0, 1, 1, 1, 2]]})", "points.0.4: 2 is out of range"},
      {R"("transfer": {"points": [[5, 1, 1, 1, 0], [4, 1, 1, 1, 1]]})", "points.1.0: it is below the value"},
      {R"("window": "lungs")", "\"lung\""},
      {R"("window": 0)", "window: 0 is out of range"},
      {R"("slices": [{"position": 3}])", "only for a slice with an \"axis\""},
      {R"("raw": {"size": [4, 4, 4.5]})", "whole numbers"},
      {R"("mode": "volume", "labels": {"opacity": 1})", "\"file\" is missing"},
      {R"("labels": "ct.nii")", "not a label map"}};
  for (const auto& [keys, message] : cases) {
    EXPECT_THAT(refusal([&, given = keys] { stage(entry(given)); }),
                AllOf(HasSubstr("shot.json:"), HasSubstr(message)));
  }
  EXPECT_THAT(refusal([&] { entry(R"("shading": "none")", "smoke.VDB"); }), HasSubstr("only for a scan"));
}

TEST_F(Scans, CropAndOrthogonalSlicesMoveWithTheScan) {
  const ScanVolume volume = placed(R"("transform": {"rotate": [0, 0, 90], "translate": [100, 0, 0]}, "window": "lung",
      "crop": {"min": [10, 10, 10], "max": [20, 30, 40]}, "slices": [{"axis": "sagittal", "position": 12}, {"axis": "axial"}])");
  const auto is_kept = [&](Vec3 patient) {
    return std::ranges::all_of(
        volume.clips, [&](const Plane& clip) { return clip.height(volume.world_from_voxel.point(patient / 2)) < 0; });
  };
  EXPECT_TRUE(is_kept({11, 11, 11}) && is_kept({19, 29, 39}));
  for (const Vec3 step : Affine().rows)
    EXPECT_FALSE(is_kept(Vec3{11, 11, 11} - step * 2) || is_kept(Vec3{19, 29, 39} + step * 2));
  EXPECT_NEAR(volume.slices.at(0).height({-7, 12, 5}), 0, 1e-9);
  EXPECT_NEAR(volume.slices.at(1).height({-7, 3, 23}), 0, 1e-9);
  EXPECT_EQ(volume.window.level, -600);
  EXPECT_EQ(volume.window.width, 1500);
}

TEST_F(Scans, AnIsosurfaceIsAStepAndAnEmptyOneIsMentioned) {
  const Transfer step = placed(R"("mode": "isosurface", "isovalue": 300, "color": [1, 0, 0])").transfer;
  EXPECT_EQ(step, (Transfer{{{300, {1, 0, 0}, 0}, {300, {1, 0, 0}, 1}}, 0.25}));
  EXPECT_THAT(warnings, IsEmpty());
  placed(R"("mode": "isosurface", "isovalue": 3000)");
  EXPECT_THAT(warnings, Contains(HasSubstr("all clear")));
}

TEST_F(Scans, ABareCtShowsItsBoneUprightFromTheFront) {
  const Stage fitted = stage(bare("ct.nii"));
  EXPECT_EQ(fitted.scans.at(0).transfer.at(40).opacity, 0);
  EXPECT_GT(fitted.scans.at(0).transfer.at(800).opacity, 0.5);
  EXPECT_EQ(fitted.camera.up, (Vec3{0, 0, 1}));
  EXPECT_LT(length(fitted.camera.look_at - kBoneCentre), 3);
  EXPECT_GT(view_of(bare("ct.nii")).forward.y, 0.8);
  EXPECT_EQ(fitted.lights.size(), 2);
}

TEST_F(Scans, TheFitDoesNotDependOnTheOrderOfTheVoxels) {
  write_values("plain.nii", body, {90, 70, 50}, Affine());
  write_values("turned.nii", body, {50, 90, 70}, Affine::from_columns({0, 0, -1}, {-1, 0, 0}, {0, 1, 0}, {89, 0, 49}));
  EXPECT_EQ(stage(bare("plain.nii")).camera, stage(bare("turned.nii")).camera);
}

TEST_F(Scans, NamedViewsShowThatSideOfThePatient) {
  struct Case {
    const char* name;
    Vec3 forward, right;
  };
  // From the front and from the feet, the patient's left is on the picture's right.
  for (const Case& view : {Case{"anterior", {0, 1, 0}, {1, 0, 0}}, Case{"posterior", {0, -1, 0}, {-1, 0, 0}},
                           Case{"left", {-1, 0, 0}, {0, 1, 0}}, Case{"right", {1, 0, 0}, {0, -1, 0}},
                           Case{"superior", {0, 0, -1}, {-1, 0, 0}}, Case{"inferior", {0, 0, 1}, {1, 0, 0}}}) {
    SceneDocument saved = loader.fitted(bare("ct.nii"), {});
    for (SceneDocument document : {bare("ct.nii"), saved}) {
      document.set("camera.view", view.name);
      const Basis basis = view_of(document);
      EXPECT_LT(length(basis.forward - view.forward) + length(basis.right - view.right), 1e-3) << view.name;
    }
  }
}

TEST_F(Scans, FittedPresetsFollowTheUnitOfTheValues) {
  const auto blob = [](Vec3 p) { return std::exp(-dot(p - kBoneCentre, p - kBoneCentre) / 300); };
  write_values("small.nii", [&](Vec3 p) { return 1e-4 * blob(p); });
  write_values("large.nii", [&](Vec3 p) { return 5000 + 1e4 * blob(p); });
  write_values("flat.nii", [](Vec3) { return 0.5; });
  for (const std::string_view preset : kPresetNames) {
    if (!is_fitted_preset(preset)) continue;
    const auto transfer = [&](const char* file) {
      return stage(entry(fmt::format(R"("transfer": "{}")", preset), file)).scans.at(0).transfer;
    };
    const Transfer small = transfer("small.nii");
    const Transfer large = transfer("large.nii");
    for (double x = 0; x < 1; x += 0.125)
      EXPECT_NEAR(small.at(1e-4 * x).opacity, large.at(5000 + 1e4 * x).opacity, 0.02) << preset;
    EXPECT_EQ(small.at(0).opacity, 0) << preset;
    EXPECT_GT(transfer("flat.nii").at(0.5).opacity, 0.5) << preset;
  }
}

TEST_F(Scans, ALabelMapAloneKeepsEveryVoxelAndItsOwnColour) {
  const Stage fitted = stage(bare("labels.nii"));
  ASSERT_EQ(fitted.scans.size(), 1);
  const ScanVolume& volume = fitted.scans[0];
  for (int i = 0; i < kSize.x * kSize.y * kSize.z; ++i) {
    const Int3 voxel{i % kSize.x, i / kSize.x % kSize.y, i / kSize.x / kSize.y};
    ASSERT_EQ(volume.transfer.at(volume.scan->at(voxel)).opacity, organs(voxel.as<double>() * 2) > 0 ? 1 : 0);
  }
  EXPECT_NE(tint_at(volume, {14, 12, 12}).color, tint_at(volume, {15, 12, 12}).color);
  EXPECT_EQ(tint_at(volume, {7, 12, 12}), tint_at(volume, {14, 12, 12}));  // The first is just outside.
  EXPECT_EQ(tint_at(volume, {3, 26, 6}), tint_at(volume, {3, 25, 5}));
}

TEST_F(Scans, HiddenAndSeeThroughLabelsLeaveTheSolidOnesASurface) {
  const Stage fitted = stage(entry(R"("labels": {"colors": [[7, 1, 0, 0, 0.5], [2, 0, 0, 0, 0]]})", "labels.nii"));
  ASSERT_EQ(fitted.scans.size(), 2);
  const auto opacities = [&](Int3 voxel) {
    return std::pair(fitted.scans[0].transfer.at(fitted.scans[0].scan->at(voxel)).opacity,
                     fitted.scans[1].transfer.at(fitted.scans[1].scan->at(voxel)).opacity);
  };
  EXPECT_EQ(opacities({15, 12, 12}), std::pair(1.0, 0.0));
  EXPECT_EQ(opacities({14, 12, 12}), std::pair(0.0, 0.5));
  EXPECT_EQ(opacities({3, 25, 5}), std::pair(0.0, 0.0));
}

TEST_F(Scans, LabelsOnAnotherGridLandInPlace) {
  write_values("fine.nii", organs, {50, 50, 50}, Affine::from_columns({-1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {54, 0, 0}));
  const ScanVolume volume =
      placed(R"("transfer": "bone", "labels": {"file": "fine.nii", "colors": [[300, 0, 0, 1, 0.25]]})");
  EXPECT_EQ(tint_at(volume, {15, 12, 12}), (Tint::Entry{{0, 0, 1}, 0.25}));
  EXPECT_EQ(tint_at(volume, {14, 12, 12}).opacity, 1);
  EXPECT_EQ(tint_at(volume, {35, 12, 12}), Tint::Entry{});
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("resampled")));
}

TEST_F(Scans, SlicerFilesGiveTheirCurvesAndLighting) {
  write_atomically(folder / "look.vp",
                   "1\r\n0\r\n0.7\r\n0.1\r\n0.3\r\n20\r\n4 0 0 100 0.8\r\n4 0 0 10 1\r\n8 0 0 0 0 200 1 1 1\r\n");
  write_atomically(folder / "all.xml",
                   R"(<MRML><VolumeProperty name="Other"/><VolumeProperty name="Mine" shade="0" diffuse="0.7"
      ambient="0.1" specular="0.3" specularPower="20" scalarOpacity="4 0 0 100 0.8" gradientOpacity="4 0 0 10 1"
      colorTransfer="8 0 0 0 0 200 1 1 1"/></MRML>)");
  write_atomically(folder / "look.vp.json", R"({"volumeProperties": [{"components": [{"shade": false,
      "lighting": {"diffuse": 0.7, "ambient": 0.1, "specular": 0.3, "specularPower": 20},
      "rgbTransferFunction": {"points": [{"x": 0, "color": [0, 0, 0]}, {"x": 200, "color": [1, 1, 1]}]},
      "scalarOpacity": {"points": [{"x": 0, "y": 0}, {"x": 100, "y": 0.8}]},
      "gradientOpacity": {"points": [{"x": 0, "y": 0}, {"x": 10, "y": 1}]}}]}]})");
  for (const char* name : {"look.vp", "all.xml#Mine", "look.vp.json"}) {
    const SceneDocument document = entry(fmt::format(R"("transfer": "{}")", name));
    const ScanVolume volume = stage(document).scans.at(0);
    for (int x = 0; x <= 200; x += 7) {
      EXPECT_NEAR(srgb_from_linear(volume.transfer.at(x).color.y), x / 200.0, 1.0 / 255) << name;
      EXPECT_NEAR(volume.transfer.at(x).opacity, std::min(x, 100) * 0.008, 1e-9) << name;
    }
    EXPECT_NEAR(volume.transfer.gradient_factor(4), 0.4, 1e-9) << name;
    EXPECT_EQ(volume.shading, ScanShading::kNone) << name;
    EXPECT_EQ(volume.finish, (Finish{0.1 / kScanAmbient, 0.7, 0.3, 20})) << name;
    EXPECT_THAT(document.frames(), IsEmpty()) << name;
  }
  EXPECT_THAT(fault(entry(R"("transfer": "all.xml")")), HasSubstr("one of Other, Mine"));
  EXPECT_THAT(fault(entry(R"("transfer": "all.xml#Other")")), HasSubstr("no colour points"));
}

TEST_F(Scans, DamagedTransferFilesAreRefused) {
  const std::pair<const char*, const char*> cases[] = {
      {"1\n1\n1\n1\n1\n1\n4 0 0 100\n0\n4 0 1 1 1\n", "line 7: it announces 4 numbers and has 3"},
      {"1\n1\n1\n1\n1\n1\n2 0 nan\n0\n4 0 1 1 1\n", "line 7: item 3 is not a number"},
      {"1\n1\n", "nine lines"},
      {"<MRML><Volume", "XML is damaged"},
      {R"([{"RGBPoints": [0, 1)", "ends too soon"},
      {R"([{"RGBPoints": [0, 1, 1]}])", "do not come in fours"},
      {R"({"volumeProperties": [{}]})", "'components' not found"},
      {R"({"version": 1})", "holds no transfer function"}};
  int count = 0;
  for (const auto& [text, message] : cases) {
    const std::string name = fmt::format("bad{}.vp", count++);
    write_atomically(folder / name, text);
    EXPECT_THAT(fault(entry(fmt::format(R"("transfer": "{}")", name))), AllOf(HasSubstr(name), HasSubstr(message)));
  }
}

}  // namespace
}  // namespace sfumato
