// The whole public interface.
#pragma once

#include "dashpot/ensemble.hpp"
#include "dashpot/files.hpp"
#include "dashpot/run.hpp"
#include "dashpot/theory.hpp"
