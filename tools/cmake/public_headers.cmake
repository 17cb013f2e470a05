# The public interface. A header that has been released stays installed under its path, with its
# names; joins/compat forwards those that have moved. Whatever one of these includes must be listed.
set(public_headers
  # To use the device
  io/buffer_pool.h io/engine.h io/error.h io/file.h io/folder.h io/free_list.h io/histogram.h
  io/ledger.h io/memory.h io/queue.h io/reader.h io/runtime.h io/space.h io/team.h io/temp_file.h
  io/tuning.h io/units.h io/writer.h
  # To run a join
  joins/execute.h joins/kind.h joins/options.h joins/registry.h joins/report.h joins/sink.h
  joins/spec.h joins/model/predict.h joins/cost/prediction.h
  joins/rows/row.h joins/rows/row_builder.h joins/rows/table.h joins/rows/table_builder.h
  # To write an algorithm
  joins/rows/cursor.h joins/rows/key_hash.h joins/rows/table_reader.h joins/rows/table_writer.h
  joins/rows/page_compressor.h joins/rows/page_packer.h joins/compress/compression_plan.h
  joins/core/buffering.h joins/core/join.h joins/core/key_filter.h joins/core/key_set.h
  joins/core/output.h joins/core/plan.h joins/core/relation.h joins/core/scan.h joins/core/screen.h
  joins/core/worker.h joins/cost/estimate.h
  joins/parts/block_join.h joins/parts/join_table.h joins/parts/merger.h joins/parts/partitioner.h
  joins/parts/rescan.h joins/parts/row_marks.h joins/parts/row_sorter.h joins/parts/row_store.h
  joins/parts/run_heap.h joins/parts/runs.h joins/parts/shared_reader.h joins/parts/sorter.h
  joins/parts/spare_memory.h joins/parts/spool.h joins/parts/virtual_memory.h
  # To benchmark it
  bench/program.h
  # Forwarded
  joins/model/estimate.h joins/parts/table_cache.h)

foreach(header IN LISTS public_headers)
  set(file ${PROJECT_SOURCE_DIR}/${header})
  string(REGEX REPLACE "^joins/" "joins/compat/" forwarding ${header})
  if(header MATCHES "^joins/" AND EXISTS ${PROJECT_SOURCE_DIR}/${forwarding})
    set(text "")
    foreach(part ${file} ${PROJECT_SOURCE_DIR}/${forwarding})
      if(EXISTS ${part})
        file(READ ${part} part_text)
        string(APPEND text "${part_text}")
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${part})
      endif()
    endforeach()
    set(file ${PROJECT_BINARY_DIR}/include/${header})
    file(WRITE ${file} "${text}")
  endif()
  get_filename_component(folder ${header} DIRECTORY)
  install(FILES ${file} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/joinbench/${folder})
endforeach()
