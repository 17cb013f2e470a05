// What a run found reason to tell its reader. Code looks at the code and the figures, never at the
// words.
#pragma once

#include <optional>
#include <string>

#include <nlohmann/json_fwd.hpp>

namespace joinbench::bench {

struct Warning {
  enum class Code {
    kOther,
    kFolder,
    kProbe,
    kForeignProfile,
    kCompany,
    kCacheKept,
    kCacheServed,
    kEngineFallback,
    kAlgorithm,
    kRaceClosed,
    kNoGauge,
    kNoSlowdown,
    kWriteLimit,
    kReadAhead,
  };

  Code code;
  std::string text;                  // a whole sentence, free of paths
  std::optional<double> scale = {};  // for kCacheServed: the --scale that would avoid it
};

// The code and the figures. A file keeps them in `warning_codes`, beside the texts in `warnings`.
nlohmann::ordered_json warning_code_json(const Warning& warning);
// `code` is null in a file from before there were codes, whose wording then gives it.
Warning warning_from(const std::string& text, const nlohmann::ordered_json& code);

}  // namespace joinbench::bench
