#pragma once

/// Prints a Markdown table.
void compare_times_to_error();
