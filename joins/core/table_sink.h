// Sinks that write what they are given to a table, from any number of threads.
#pragma once

#include <mutex>

#include "io/runtime.h"
#include "joins/core/plan.h"
#include "joins/rows/table_writer.h"
#include "joins/sink.h"

namespace joinbench::joins {

class TableSink : public Sink {
 public:
  // Takes plan.sink_shape() for each thread from the runtime. `info` is an estimate of the table.
  TableSink(io::Runtime& runtime, io::Space& space, const Plan& plan, const TableInfo& info);

  void consume(size_t thread, std::span<const Pair> pairs) final;
  // Gives back the memory.
  std::shared_ptr<Table> finish();

 protected:
  virtual void write(TableWriter& table, std::span<const Pair> pairs) const = 0;

 private:
  struct Lane {
    std::optional<io::Writer> blocks;
    std::optional<TableWriter> pages;
  };

  std::shared_ptr<Table> table_;
  std::mutex mutex_;
  std::vector<Lane> lanes_;
};

// Writes the result, as describe_result lays it out.
class ResultWriter final : public TableSink {
 public:
  ResultWriter(io::Runtime& runtime, io::Space& space, const Plan& plan);

 private:
  void write(TableWriter& table, std::span<const Pair> pairs) const override;

  Layout left_;
  Layout right_;
  Layout result_;
  bool pairs_;
  bool left_is_joined_;
};

}  // namespace joinbench::joins
