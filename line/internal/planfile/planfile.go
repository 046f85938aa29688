// Package planfile reads the frequency plan in a user's system file: its named blocks, its line,
// and perhaps another line for the return direction. docs/plans.md describes the keys.
//
// A few lines can describe a vast tree, so each block is built once and shared, and its size is
// counted before anything walks it. Package group then checks the finished plan, and this package
// traces any fault back to the table that caused it.
package planfile

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

// Bounds on a file. They are design values, well above the 13 200 channels of the largest system that was built.
const (
	maxChannels   = 20_000 // in one direction
	maxPilots     = 20_000 // in one direction
	maxPlacements = 40_000 // blocks placed in others, over the whole file
	maxBlocks     = 200    // that the file names
	maxCarriers   = 8      // in one chain of translations
)

// Tables are the parts of a file that make its plan. Blocks and Return may be nil.
type Tables struct{ Blocks, Line, Return *tomlfile.Value }

// Plan builds the plan and checks it. An error begins with the line of the file that it concerns.
func Plan(name string, tables Tables) (*group.Plan, error) {
	b := newBuilder()
	if err := b.defineBlocks(tables.Blocks); err != nil {
		return nil, err
	}

	aToB, err := b.buildLine(tables.Line, false)
	if err != nil {
		return nil, err
	}
	plan, err := group.NewPlan(name, aToB.Block)
	if err != nil {
		return nil, aToB.locateError(err, map[*sizedBlock]bool{})
	}
	lastTable := tables.Line

	if tables.Return != nil {
		bToA, err := b.buildLine(tables.Return, true)
		if err != nil {
			return nil, err
		}
		plan, err = group.NewTwoWayPlan(name, aToB.Block, bToA.Block)
		if err != nil {
			return nil, bToA.locateError(err, map[*sizedBlock]bool{})
		}
		lastTable = tables.Return
	}

	if _, err := group.NewLayout(plan); err != nil {
		return nil, lastTable.Errorf("%v", err)
	}
	return plan, nil
}

// locateError takes the error that package group found in a block, and returns that of the innermost
// block within it that is wrong by itself, at the line of that block's table. It searches depth first,
// trying each part as a plan of its own. A block may be held many times, so visited records those tried.
func (b *sizedBlock) locateError(err error, visited map[*sizedBlock]bool) error {
	for _, part := range b.parts {
		// A standard block is sound, and a channel alone is no plan.
		if visited[part] || part.source == nil || part.Kind == group.KindChannel {
			continue
		}
		visited[part] = true
		if _, partErr := group.NewPlan("", part.Block); partErr != nil {
			return part.locateError(partErr, visited)
		}
	}

	// The wrapper names the plan, and the table's name takes its place.
	if inner := errors.Unwrap(err); inner != nil {
		err = inner
	}
	return b.source.Errorf("[%s] %v", b.source.Key(), err)
}

// hertz converts kilohertz, and rounds to a millihertz, so that 104.08 kHz is exactly 104 080 Hz.
func hertz(kHz float64) float64 { return math.Round(kHz*1e6) / 1e3 }

// normaliseName returns a name as names are compared: in lower case, with no space around it.
func normaliseName(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

// parseChoice returns the choice that has a name, in any letter case. Its error names the key and the
// line of the file that gave the name, and lists the choices.
func parseChoice[T fmt.Stringer](lineNumber int, key, name string, choices []T) (T, error) {
	var names []string
	for _, choice := range choices {
		if choice.String() == normaliseName(name) {
			return choice, nil
		}
		names = append(names, choice.String())
	}
	var none T
	return none, textfile.LineErrorf(lineNumber, "%s is %.60q: use one of %s", key, name, strings.Join(names, ", "))
}
