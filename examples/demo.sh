#!/bin/sh
# Learns a shield from demo.csv, and sets an adversary on the rover without the
# shield and with it. It fails unless the adversary wins only without.
#
# Usage: sh demo.sh [PARAPET [FOLDER]], where FOLDER receives the shield.
set -eu
program=${1:-parapet}
folder=${2:-.}
problem=$(dirname "$0")/demo.yaml
shield=$folder/rover.shield
runs=200

show() {
	printf '\n$ parapet %s\n' "$*"
	"$program" "$@"
}

# attack shows the adversary's runs and sets violations to those that it won.
attack() {
	set -- simulate "$problem" "$@" --policy adversary --runs $runs --seed 1
	show "$@"
	violations=$("$program" "$@" --json | sed -n 's/^  "violations": \([0-9]*\).*/\1/p')
}

mkdir -p "$folder"
show compile "$problem" -o "$shield"
show inspect "$shield"
attack --no-shield
without=$violations
attack --shield "$shield"

printf '\nThe adversary left the safe set in %d of %d runs without the shield, and in %d with it.\n' \
	"$without" $runs "$violations"
[ "$without" -gt 0 ] && [ "$violations" -eq 0 ]
