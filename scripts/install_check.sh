#!/usr/bin/env bash
# Installs the package outside the checkout, from a wheel and from a git URL, and uses it.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
cd "$scratch"
"${PYTHON:-python3}" -m venv env
pip() { env/bin/python -m pip --quiet --disable-pip-version-check "$@"; }
export XDG_CACHE_HOME=$scratch/cache
unset NUMBA_CACHE_DIR

pip wheel --no-deps --wheel-dir wheel "$checkout"
for source in wheel/*.whl "git+file://$checkout"; do
  pip install -c "$checkout/constraints.txt" "$source"
  package=$(env/bin/python -c 'import bnbexp; print(bnbexp.__path__[0])')
  chmod -R a-w "$package"
  touch before
  rm -rf study
  env/bin/bnbexp init study
  (cd study && ../env/bin/bnbexp run configs/smoke.yaml && ../env/bin/bnbexp plot results --metric nodes)
  test -s study/instances/knapsack.jsonl
  test -s study/results/smoke/figures/nodes-alpha0.97.pdf
  test -s "$package/report/templates/report.html"
  test -z "$(find "$package" -newer before)"  # root could write there in spite of the mode
  chmod -R u+w "$package"
  pip uninstall --yes bnbexp
done
echo "Installed from a wheel and from git: init, run and plot work, and write nothing to the package."
