#!/usr/bin/env bash
# A newcomer's path: the package is installed outside the checkout, from a wheel and from a git URL,
# and used with an empty HOME, 2 GB for each process, and files that no example has.
# It takes the newest Python that we support, and the newest libraries in place of our pinned ones.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
cd "$scratch"
newest=3.14
if ! python=$(command -v "${PYTHON:-python$newest}"); then
  if command -v micromamba >/dev/null; then
    micromamba create --quiet --yes --prefix "$scratch/python" --channel conda-forge "python=$newest"
    python=$scratch/python/bin/python
  else
    python=python3
  fi
fi
"$python" -m venv env
pip() { env/bin/python -m pip --quiet --disable-pip-version-check "$@"; }
mkdir home
bnbexp() (
  ulimit -v 2000000
  exec env -i HOME="$scratch/home" PATH=/usr/bin:/bin timeout 300 "$scratch/env/bin/bnbexp" "$@"
)

try_own_files() {
  printf 'Part;Duration (min)\r\nhub;14\r\nrim;9,5\r\nfork;9\r\nstem;7\r\nbell;5,5\r\nseat;5\r\ncog;4\r\n' >parts.csv
  bnbexp solve parts.csv --machines 3 --epsilon 0 --time-limit 5 --draw-solution parts.png | grep 'value  *18.5$'
  echo '{"profits": [0, 9, 8, 8, 3], "weights": [1, 6, 5, 5, 99], "capacities": [10, 1]}' >crates.json
  bnbexp solve crates.json --alpha 1 | grep 'value  *16$'
  printf 'problem: knapsack\ninstances: {files: crates.json}\ngrid: {selection: [HUB, DFS]}\nground_truth: false\n' >own.yaml
  bnbexp run own.yaml --out own
  for command in status verify report; do bnbexp $command own; done
}

pip wheel --no-deps --wheel-dir wheel "$checkout"
for source in wheel/*.whl "git+file://$checkout"; do
  pip install "$source"
  package=$(env/bin/python -c 'import bnbexp; print(bnbexp.__path__[0])')
  chmod -R a-w "$package"
  touch before
  rm -rf study
  if [[ $source == *.whl ]]; then try_own_files; bnbexp compile; fi
  bnbexp init study
  (cd study && bnbexp run configs/smoke.yaml && bnbexp plot results --metric nodes)
  test -s study/instances/knapsack.jsonl
  test -s study/results/smoke/figures/nodes-alpha0.97.pdf
  test -s "$package/report/templates/report.html"
  test -z "$(find "$package" -newer before)"  # root could write there in spite of the mode
  chmod -R u+w "$package"
  pip uninstall --yes bnbexp
done
echo "Installed from a wheel and from git, unpinned, on $(env/bin/python --version): the commands work in 2 GB, and write nothing to the package."
