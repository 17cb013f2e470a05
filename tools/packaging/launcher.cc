// The `joinbench` at the top of the bundle. It starts the program on the loader and the libraries
// in lib/. It is linked statically, so that it needs nothing of the machine, not even a shell. It
// sets no variable, since the programs that joinbench starts must find the machine's own libraries.
#include <sys/auxv.h>
#include <unistd.h>

#include <array>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <vector>

#include <climits>

namespace {

int cannot_start(const std::string& file, const char* advice) {
  std::fprintf(stderr, "joinbench: cannot start '%s': %s%s\n", file.c_str(), std::strerror(errno),
               advice);
  return 1;
}

}  // namespace

int main(int argc, char** argv) {
  // The path that was executed: argv[0] may be a bare name, and /proc may be missing.
  const auto* started = std::bit_cast<const char*>(getauxval(AT_EXECFN));
  std::array<char, PATH_MAX> resolved{};
  if (realpath(started, resolved.data()) == nullptr) return cannot_start(started, "");
  const std::string self = resolved.data();
  const std::string lib = self.substr(0, self.rfind('/')) + "/lib/";

  // The loader expands $ORIGIN itself, after it has split the path at colons.
  std::array<std::string, 4> command = {lib + "ld.so", "--library-path", "$ORIGIN",
                                        lib + "joinbench"};
  std::vector<char*> arguments;
  arguments.reserve(command.size() + argc + 1);
  for (std::string& word : command) {
    arguments.push_back(word.data());
  }
  if (argc > 1) arguments.insert(arguments.end(), argv + 1, argv + argc);
  arguments.push_back(nullptr);
  execv(arguments.front(), arguments.data());
  return cannot_start(command.front(),
                      errno == ENOENT ? "; link to the bundle's joinbench, and don't copy it" : "");
}
