package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// valueForms says how to write a flag's value, by the name of its type.
var valueForms = map[string]string{
	"int":      "a whole number, in plain digits",
	"uint64":   "a whole number from 0, in plain digits",
	"float64":  "a number",
	"bool":     "no value, or true or false",
	"duration": "a duration with its unit, such as 30s",

	"stringToString": "STATE=VALUE, with commas between several",
}

// explainFlag adds the cure to an error in a flag.
func explainFlag(cmd *cobra.Command, err error) error {
	if bad, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		flag, cure := bad.GetFlag(), bad.Unwrap().Error()
		if errors.Is(err, strconv.ErrRange) {
			cure = "that is too large"
		} else if form, ok := valueForms[flag.Value.Type()]; ok {
			cure = "want " + form
		}
		return usagef("--%s is %q; %s", flag.Name, bad.GetValue(), cure)
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		name := unknown.GetSpecifiedName()
		if group := unknown.GetSpecifiedShortnames(); group != "" {
			name, _, _ = strings.Cut(group, "=") // as in -json
		}
		if near := nearestFlag(cmd.Flags(), name); near != "" {
			return usagef("%w; did you mean --%s?", err, near)
		}
	}
	return usageError{err}
}

// nearestFlag returns the flag that name begins or nearly spells, if any.
func nearestFlag(flags *pflag.FlagSet, name string) (near string) {
	least := min(len(name)/2, 2) + 1
	flags.VisitAll(func(flag *pflag.Flag) {
		distance := levenshtein.ComputeDistance(name, flag.Name)
		if len(name) >= 3 && strings.HasPrefix(flag.Name, name) {
			distance = min(distance, 1)
		}
		if distance < least {
			near, least = flag.Name, distance
		}
	})
	return near
}
