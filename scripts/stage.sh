#!/bin/sh
# One stage of `make reproduce`: stage.sh LOG TITLE COMMAND...
# It prints a line, and adds the command's output to the log. Of a failure it prints the end too.
# Meanwhile it shows why Slurm holds tasks back and, on a terminal, the progress.
log=$1 title=$2
shift 2
mkdir -p "$(dirname "$log")" && printf '\n== %s\n' "$title" >>"$log" || exit 1
first=$(($(wc -l <"$log") + 1)) start=$(date +%s)

output() { tail -n "+$first" "$log" | tr '\r' '\n'; }

watch() {
  told=0
  while sleep 1 </dev/null >/dev/null 2>&1 && kill -0 $$ 2>/dev/null; do
    reasons=$(output | grep -E "Slurm's reason|squeue failed" | uniq)
    new=$(printf '%s\n' "$reasons" | tail -n "+$((told + 1))")
    if [ -n "$new" ]; then
      printf '\n%s\n%s ... ' "$new" "$title"
      told=$(printf '%s\n' "$reasons" | wc -l)
    fi
    if [ -t 1 ]; then
      printf '\r\033[K%s ... %s' "$title" "$(output | grep -oE '[0-9]+/[0-9]+ \[[^],]*' | tail -n 1 | tr -d '[')"
    fi
  done
}

printf '%s ... ' "$title"
watch &
watcher=$!
"$@" >>"$log" 2>&1
status=$?
kill "$watcher" 2>/dev/null
wait "$watcher" 2>/dev/null
[ -t 1 ] && printf '\r\033[K%s ... ' "$title"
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
