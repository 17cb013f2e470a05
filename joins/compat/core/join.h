// For programs written against 0.1, where this header brought run_join too.
#include "joins/execute.h"
