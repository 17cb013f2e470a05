#include "bench/device/profile_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/device/database_costs.h"
#include "bench/output/format.h"
#include "bench/output/text_table.h"

namespace joinbench::bench {
namespace {

std::string size_text(double bytes) { return io::format_size(static_cast<uint64_t>(bytes)); }

std::string layout_of(const Load& load) {
  if (load.gap_bytes > 0) return "gaps of " + io::format_size(load.gap_bytes);
  if (load.span_bytes > 0) return "within " + io::format_size(load.span_bytes);
  return load.streams > 1 ? fmt::format("{} streams", load.streams) : "";
}

std::string cache_sentence(const io::DeviceProfile& device) {
  if (!device.cache_bytes) return "";
  if (*device.cache_bytes == 0) return "No cache was seen to keep recent data.\n";
  return fmt::format("A cache keeps about the last {} that were written.\n",
                     size_text(*device.cache_bytes));
}

std::string figure_lines(const io::DeviceProfile& device) {
  const auto count = [](double rate) { return format_count(static_cast<uint64_t>(rate)); };
  std::string text;
  if (device.near_read_seconds && device.near_span_bytes && device.span_bytes) {
    text +=
        fmt::format("A random read takes {} within {}, and {} within {}.\n",
                    format_seconds(*device.near_read_seconds), size_text(*device.near_span_bytes),
                    format_seconds(device.random_read_seconds), size_text(*device.span_bytes));
  }
  if (const auto shallow = device.random_reads_per_second_at_depth_4) {
    text += fmt::format("Depth 4 gives {:.1f} times as many random reads, and depth 32 {:.1f}.\n",
                        *shallow * device.random_read_seconds,
                        device.random_reads_per_second * device.random_read_seconds);
  }
  if (const auto writes = device.random_writes_per_second) {
    text += fmt::format("It sustains {} random writes a second.\n", count(*writes));
  }
  if (device.interleaved_read_bytes_per_second && device.interleaved_write_bytes_per_second) {
    text += fmt::format("Eight streams in turn are read at {}, and written at {}.\n",
                        format_rate(*device.interleaved_read_bytes_per_second),
                        format_rate(*device.interleaved_write_bytes_per_second));
  }
  if (const auto cap = device.max_requests_per_second) {
    text += fmt::format("Requests are capped at {} a second.\n", count(*cap));
  }
  if (const auto cap = device.max_bytes_per_second) {
    text += fmt::format("Transfers are capped at {}.\n", format_rate(*cap));
  }
  return text;
}

std::string points_table(const std::vector<Point>& points) {
  constexpr auto kRight = TextTable::Align::kRight;
  TextTable table({{"pattern"},
                   {"operation"},
                   {"request", kRight},
                   {"depth", kRight},
                   {"layout"},
                   {"rate", kRight},
                   {"requests/s", kRight},
                   {"p50", kRight},
                   {"p99", kRight}});
  for (const Point& point : points) {
    const auto& latency = point.latency_seconds;
    table.add_row({name_of(point.load.pattern), name_of(point.load.operation),
                   io::format_size(point.load.request_bytes), std::to_string(point.load.depth),
                   layout_of(point.load), format_rate(point.bytes_per_second()),
                   format_count(static_cast<uint64_t>(point.requests_per_second)),
                   latency ? format_seconds(latency->p50) : "",
                   latency ? format_seconds(latency->p99) : ""});
  }
  return table.terminal();
}

std::string no_fall_sentence(const Soaking& soaking) {
  return fmt::format("No end of a write cache in {}: {} at first, {} at last.\n",
                     size_text(soaking.written_bytes), format_rate(soaking.first_bytes_per_second),
                     format_rate(soaking.lasting_bytes_per_second));
}

std::string findings(const Target& target, const Profile& profile) {
  const io::DeviceProfile& device = profile.device;
  std::string text = fmt::format(
      "{}\nSequential reads {}, writes {}. A random 4 KiB read takes {}, one in sequence {}.\n{}",
      target.headline(), format_rate(device.sequential_read_bytes_per_second),
      format_rate(device.sequential_write_bytes_per_second),
      format_seconds(device.random_read_seconds), format_seconds(device.sequential_read_seconds),
      device.seek_bound ? "Seeks bound this device." : "Seeks do not bound this device.");
  if (const std::optional<bool> claim = target.device.rotational_claim) {
    text += *claim ? " It claims to rotate." : " It claims not to rotate.";
  }
  text += '\n' + cache_sentence(device) + figure_lines(device);
  if (device.slowdown) return text + slowdown_sentence(device) + '\n';
  return profile.soaking ? text + no_fall_sentence(*profile.soaking) : text;
}

}  // namespace

std::string slowdown_sentence(const io::DeviceProfile& device) {
  const io::Slowdown& slowdown = device.slowdown.value();
  std::vector<std::string> rates;
  const auto add = [&](const char* traffic, std::optional<double> rate) {
    if (rate) rates.push_back(fmt::format("{} at {}", traffic, format_rate(*rate)));
  };
  add("writes", slowdown.write_bytes_per_second);
  add("reads", slowdown.read_bytes_per_second);
  add("writes to many files in turn", slowdown.scattered_write_bytes_per_second);
  if (slowdown.burst_bytes == 0) {
    return fmt::format("It has slowed down, and sustains {}.", fmt::join(rates, " and "));
  }
  return fmt::format("It slows down after {}, and then sustains {}.",
                     size_text(slowdown.burst_bytes), fmt::join(rates, " and "));
}

std::string profile_text(const Target& target, const Profile& profile) {
  if (profile.disturbed == true) {
    return fmt::format(
        "{}\n{}\nThe probe was disturbed, so these are not the device's own figures, and nothing "
        "is\n"
        "concluded from them. Probe again when the device and the machine are idle.\n",
        points_table(profile.points), target.headline());
  }
  return points_table(profile.points) + '\n' + findings(target, profile) + '\n' +
         database_costs_text(database_costs_of(profile));
}

}  // namespace joinbench::bench
