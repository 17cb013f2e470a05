// For programs written against 0.1, where this header brought predict too.
#include "joins/model/predict.h"
