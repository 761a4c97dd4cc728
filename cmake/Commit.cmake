# Writes OUTPUT, a source file that names the commit of SOURCE. It changes only when that does.
# git archive fills in the next line, for copies without a history.
set(commit "$Format:%H$")
if(EXISTS ${SOURCE}/.git)
  execute_process(COMMAND git -C ${SOURCE} describe --always --abbrev=40 --exclude=* --dirty=-modified
    OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(NOT commit MATCHES "^[0-9a-f]+(-modified)?$")
  set(commit unknown)
endif()
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT [[
#include <string>
namespace dashpot {
std::string commit() { return "@commit@"; }
}
]] @ONLY)
