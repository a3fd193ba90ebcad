#include <fmt/core.h>

#include "arguments.h"
#include "commands.h"
#include "process.h"
#include "sfumato/error.h"
#include "sfumato/picture.h"
#include "terminal.h"

namespace sfumato::cli {
namespace {

constexpr const char* kAsJson = R"({{
  "psnr": {0},
  "covered_psnr": {1},
  "alpha_psnr": {2},
  "ssim": {3},
  "max_error": {4}
}})";

constexpr const char* kAsText = R"(PSNR       {0:.2f} dB ({1:.2f} over covered pixels, {2:.2f} for alpha)
SSIM       {3:.5f}
max error  {4:.4f})";

Comparison compare_files(const CompareArguments& arguments) {
  const Picture picture = load_picture(arguments.picture);
  const Picture reference = load_picture(arguments.reference);
  try {
    return compare(picture, reference);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}, {}: {}", arguments.picture, arguments.reference, error.what()));
  }
}

}  // namespace

void run_compare(const CompareArguments& arguments) {
  if (arguments.difference) {
    check_picture_path(*arguments.difference);
    check_outputs({*arguments.difference}, {arguments.picture, arguments.reference});
  }
  const Comparison result = compare_files(arguments);
  if (arguments.difference) write_uninterrupted([&] { save_picture(result.difference, *arguments.difference); });
  print_result(fmt::format(fmt::runtime(arguments.json ? kAsJson : kAsText), result.psnr, result.covered_psnr,
                           result.alpha_psnr, result.ssim, result.max_error));
}

}  // namespace sfumato::cli
