#pragma once

#include "host/platform/process.h"
