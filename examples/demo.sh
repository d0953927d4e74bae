#!/bin/sh
# Learns shields for a rover and for an oven from their logs, and sets an adversary
# on each machine without its shield and with it. It fails unless the adversary
# wins only without.
#
# Usage: sh demo.sh [PARAPET [FOLDER]], where FOLDER receives the shields.
set -eu
program=${1:-parapet}
folder=${2:-.}

show() {
	printf '\n$ parapet %s\n' "$*"
	"$program" "$@"
}

# attack shows the adversary's runs and sets violations to those that it won.
attack() {
	shown=$(show simulate "$problem" "$@" --runs "$runs" 2>&1) || { printf '%s\n' "$shown"; exit 1; }
	printf '%s\n' "$shown"
	violations=$(printf '%s\n' "$shown" | sed -n 's/^  violations  *\([0-9]*\) of .*/\1/p')
}

# shield PROBLEM NAME RUNS compiles a problem and attacks the machine.
shield() {
	problem=$(dirname "$0")/$1 runs=$3
	show compile "$problem" -o "$folder/$2.shield" --strict
	show inspect "$folder/$2.shield"
	attack --no-shield
	without=$violations
	attack "$folder/$2.shield"
	printf '\nThe adversary took the %s out of its safe set in %d of %d runs without the shield, and in %d with it.\n' \
		"$2" "$without" "$runs" "$violations"
	[ "$without" -gt 0 ] && [ "$violations" -eq 0 ]
}

mkdir -p "$folder"
shield demo.yaml rover 200
shield oven.yaml oven 20
