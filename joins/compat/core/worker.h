// For programs written against 0.1.
namespace joinbench::joins {
using Seat = TeamMember;
}  // namespace joinbench::joins
