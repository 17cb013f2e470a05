// For programs written against 0.1.
#pragma once

#include "joins/model/predict.h"
#include "joins/parts/spare_memory.h"
#include "joins/parts/virtual_memory.h"
