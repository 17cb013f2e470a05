#include "bench/commands/bundle.h"

#include <fcntl.h>
#include <iconv.h>
#include <nss.h>
#include <sys/auxv.h>
#include <sys/prctl.h>

#include <bit>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>

namespace joinbench::bench {
namespace {

// tools/bundle puts them beside the program and its loader, either of which AT_EXECFN may name.
std::optional<std::filesystem::path> bundled_encodings() {
  const auto* started = std::bit_cast<const char*>(getauxval(AT_EXECFN));
  if (started == nullptr) return std::nullopt;
  auto folder = std::filesystem::path(started).replace_filename("joinbench-encodings");
  std::error_code ignored;
  if (!std::filesystem::is_directory(folder, ignored)) return std::nullopt;
  return folder;
}

// glibc would split the path at a colon, and expand a word such as $LIB. The descriptor stays open,
// since encodings are loaded on demand.
std::string plain_path(const std::filesystem::path& folder) {
  if (folder.native().find_first_of(":$") == std::string::npos) return folder;
  return "/proc/self/fd/" + std::to_string(open(folder.c_str(), O_PATH | O_CLOEXEC));
}

}  // namespace

void settle_in_bundle() {
  const std::optional<std::filesystem::path> encodings = bundled_encodings();
  if (!encodings) return;
  prctl(PR_SET_NAME, "joinbench");  // or `top` and `pkill` would know it by its loader's name
  // Any other source of users is a module of the host's, made for another C library.
  __nss_configure_lookup("passwd", "files");

  // glibc reads the variable once, when the first converter is opened.
  constexpr const char* kVariable = "GCONV_PATH";
  std::optional<std::string> given;
  if (const char* value = std::getenv(kVariable)) given = value;
  setenv(kVariable, plain_path(*encodings).c_str(), /*replace=*/1);
  iconv_t converter = iconv_open("UTF-8", "ASCII");
  if (reinterpret_cast<intptr_t>(converter) != -1) iconv_close(converter);
  if (given) {
    setenv(kVariable, given->c_str(), /*replace=*/1);
  } else {
    unsetenv(kVariable);
  }
}

}  // namespace joinbench::bench
