#include "bench/commands/bundle.h"
#include "bench/program.h"

int main(int argc, char** argv) {
  joinbench::bench::settle_in_bundle();
  return joinbench::bench::run_program(argc, argv);
}
