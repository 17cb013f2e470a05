// For programs written against 0.1.
#pragma once

#include "joins/cost/estimate.h"
#include "joins/model/predict.h"
