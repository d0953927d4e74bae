package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/parapet-shield/parapet/artifact"
	"github.com/parapet-shield/parapet/cmd/parapet/internal/textmap"
	"github.com/parapet-shield/parapet/internal/planmodel"
)

// mapFlags choose the plane through the states that a map shows.
type mapFlags struct {
	across []string
	at     map[string]string
}

// addMapFlags adds --map and --at.
func (f *mapFlags) addMapFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.across, "map", nil, "draw maps along the states `X,Y` (default: the first two)")
	flags.StringToStringVar(&f.at, "at", nil, "hold the other states at `STATE=VALUE,...` (default: mid-range)")
	flags.Lookup("at").DefValue = "" // or the help would give "[]"
}

// view returns the slice that the flags ask for. plans is nil for a grid.
func (f *mapFlags) view(states []artifact.Axis, plans *artifact.Plans) (textmap.View, error) {
	if plans != nil && !planmodel.HasPlane(plans) && len(f.across)+len(f.at) > 0 {
		return textmap.View{}, errors.New("--map and --at slice a map of the states, and a predictive shield with a history or with one state has none; leave them out")
	}
	at := make(map[string]float64)
	for name, text := range f.at {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return textmap.View{}, fmt.Errorf("--at %s: %q is not a number", name, text)
		}
		at[name] = x
	}
	return textmap.NewView(planmodel.MapAxes(states, plans), f.across, at)
}
