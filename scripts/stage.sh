#!/bin/sh
# One stage of `make reproduce`: stage.sh LOG TITLE COMMAND...
# It prints a line, and adds the command's output to the log. Of a failure it prints the end too.
log=$1 title=$2
shift 2
mkdir -p "$(dirname "$log")" && printf '\n== %s\n' "$title" >>"$log" || exit 1
first=$(($(wc -l <"$log") + 1)) start=$(date +%s)

printf '%s ... ' "$title"
"$@" >>"$log" 2>&1
status=$?
output() { tail -n "+$first" "$log" | tr '\r' '\n'; }
trouble='^(Error|Warning)|BREACH|IN DOUBT|[1-9][0-9,]* (failed|missing)|are missing'

if [ "$status" = 0 ]; then
  echo "$(($(date +%s) - start)) s"
  output | grep -E "$trouble" | head -n 10 >&2
else
  echo "FAILED"
  { output | grep -E -A 3 "$trouble" || output | tail -n 20; } | head -n 40 >&2
  echo "All that it printed is in $log." >&2
fi
exit "$status"
