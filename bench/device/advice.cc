#include "bench/device/advice.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "bench/device/probe.h"
#include "io/device/machine.h"
#include "io/error.h"
#include "joins/execute.h"

namespace joinbench::bench {
namespace {

// Devices of one label are numbered from the second.
void add_device(Advice& advice, AdvisedDevice device) {
  const std::string label = device.label;
  for (size_t number = 2;
       std::ranges::count(advice.devices, device.label, &AdvisedDevice::label) > 0; ++number) {
    device.label = fmt::format("{} #{}", label, number);
  }
  if (!device.drive && !advice.processor_of) {
    advice.processor_of = advice.devices.size();
    advice.request.spec.cpu = device.profile.cpu;
  }
  advice.request.devices.push_back(device.profile.device);
  advice.devices.push_back(std::move(device));
}

void add_scenario(Advice& advice, size_t device, joins::Resources resources) {
  advice.scenarios.push_back(joins::predict_scenario(advice.request, device, resources));
  if (!advice.scenarios.back().ranking.empty()) return;
  // This names the cause.
  joins::check_join(joins::find_algorithm("dynamic-hash"), advice.request.spec, resources);
  throw io::UsageError("no algorithm with a cost model can run this join");
}

void warn_of_device(Advice& advice, size_t position) {
  const AdvisedDevice& device = advice.devices[position];
  const Profile& profile = device.profile;
  for (const std::string& warning : profile.warnings) {
    advice.warnings.push_back(fmt::format("On {}: {}", device.label, warning));
  }
  const uint64_t table_bytes = advice.request.concurrent * advice.request.input_bytes();
  uint64_t write_bytes = 0;
  uint64_t needed_bytes = 0;
  for (const joins::Scenario& scenario : advice.scenarios) {
    if (scenario.device != position) continue;
    const joins::Prediction& best = scenario.sharings.empty()
                                        ? scenario.best().prediction
                                        : scenario.best_sharing().prediction.total;
    write_bytes = std::max(write_bytes, best.write_bytes);
    needed_bytes = std::max(needed_bytes, table_bytes + best.peak_spill_bytes);
  }
  const uint64_t probed_bytes =
      profile.file_bytes.value_or(0) +
      static_cast<uint64_t>(std::min(profile.soaking.value_or(Soaking()).written_bytes, 0x1p62));
  if (probed_bytes > 0 && write_bytes > probed_bytes) {
    advice.warnings.push_back(fmt::format(
        "The join spills {}, and the profile of {} saw only {} written. {}",
        io::format_size(write_bytes), device.label, io::format_size(probed_bytes),
        profile.device.slowdown
            ? "The drive is taken to slow down no further."
            : "Many drives slow down beyond that; `joinbench probe --long` looks for it."));
  }
  if (!device.drive || !device.drive->capacity_bytes) return;
  if (needed_bytes <= *device.drive->capacity_bytes) return;
  advice.warnings.push_back(fmt::format("The tables and their spill need {}, and {} holds {}.",
                                        io::format_size(needed_bytes), device.label,
                                        io::format_size(*device.drive->capacity_bytes)));
}

}  // namespace

AdvisedDevice AdvisedDevice::of(const Drive& drive) {
  return {{.profile = {.device = drive.profile(), .warnings = drive.warnings},
           .label = drive.name,
           .provenance = name_of(drive.provenance)},
          drive};
}

AdvisedDevice AdvisedDevice::probed(const std::string& folder) {
  const Target target = open_target(folder, {});
  return {{.profile = probe_aloud(target, ProbeLength::kBrief),
           .label = target.label,
           .provenance = target.provenance(),
           .cpu_model = io::describe_machine().cpu_model}};
}

std::optional<double> Advice::cost_of(const joins::Scenario& scenario) const {
  const std::optional<Drive>& drive = device_of(scenario).drive;
  if (!drive || !drive->price_per_hour) return std::nullopt;
  return *drive->price_per_hour * scenario.seconds() / 3600;
}

Advice advise(joins::AdviceRequest request, std::vector<AdvisedDevice> devices) {
  Advice advice{std::move(request)};
  for (AdvisedDevice& device : devices) {
    add_device(advice, std::move(device));
  }
  // To compare counts of threads is to ask about cores that the machine may not have.
  if (advice.request.threads.size() > 1) advice.request.spec.cpu.cores = 0;
  for (size_t device = 0; device < advice.devices.size(); ++device) {
    for (const size_t memory_bytes : advice.request.memory_bytes) {
      for (const size_t threads : advice.request.threads) {
        add_scenario(advice, device, {memory_bytes, threads});
      }
    }
    warn_of_device(advice, device);
  }
  advice.upgrades = joins::find_upgrades(advice.request, advice.scenarios.front());
  return advice;
}

}  // namespace joinbench::bench
