#!/bin/sh
# Prints a Python for which OR-Tools and Numba have wheels, or says why there is none.
# An argument names the only one to try.
check='
import platform, sys
libc, version = platform.libc_ver()
if not (3, 11) <= sys.version_info[:2] <= (3, 14):
    sys.exit("it is Python %d.%d; bnbexp needs 3.11, and OR-Tools and Numba have wheels up to 3.14" % sys.version_info[:2])
if sys.platform == "darwin" and platform.machine() != "arm64":
    sys.exit("Numba has no wheel for Intel Macs; on Apple silicon, use an arm64 Python")
if sys.platform == "linux" and (libc != "glibc" or tuple(map(int, version.split(".")[:2])) < (2, 28)):
    sys.exit("OR-Tools and Numba have Linux wheels for glibc 2.28 or newer, and this is %s %s; use a container" % (libc or "another C library", version))
'
reasons=
try() {
  command -v "$1" >/dev/null 2>&1 || return 0
  reason=$("$1" -c "$check" 2>&1) && { echo "$1"; exit 0; }
  reasons="$reasons
  $1: $(echo "$reason" | head -n 1)"
}
if [ -n "${1:-}" ]; then
  try "$1"
else
  for python in python3 python3.14 python3.13 python3.12 python3.11; do try "$python"; done
fi
echo "No Python here can run bnbexp:${reasons:- none was found}
Install Python 3.11 to 3.14, and name it: make PYTHON=/path/to/python3.13" >&2
exit 1
