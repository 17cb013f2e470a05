// The drives that can be emulated, and the settings that change them. README.md lists both.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "drive.h"

namespace spindle {

// `model` is empty for the simple disk. Each setting is NAME=VALUE, and the last of a name counts.
// Throws std::invalid_argument.
std::unique_ptr<Drive> make_drive(const std::string& model,
                                  const std::vector<std::string>& settings = {});

}  // namespace spindle
