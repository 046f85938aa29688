package line

import (
	"fmt"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// buildElements turns the sections into elements, in the order that the signal meets them.
func buildElements(c Config, layout *group.Layout, start plant.Setting) ([]plant.Element, error) {
	const firstStream = 16
	at := plant.Spec{Lumped: c.Model == Lumped, Plan: c.Plan, Layout: layout, Start: start, Random: rand.New(rand.NewPCG(c.Seed, 0)), Seed: c.Seed, Fades: true, ConstantLoss: c.ConstantLoss}
	var elements []plant.Element
	for i, s := range c.Sections {
		medium := s.System.medium()
		at.System, at.Sections = s.System.plant(), append(at.Sections, s.plant())
		if next := c.Sections[i+1:]; len(next) > 0 && next[0].System.medium() == medium && next[0].System.plant() == at.System {
			continue
		}
		if builder := medium.row().plant; builder != nil {
			at.FirstStream = firstStream + uint64(len(elements))
			more, err := builder.Elements(at)
			if err != nil {
				return nil, err
			}
			elements, at.Fades = append(elements, more...), at.Fades && !medium.Has(TraitRadio)
		}
		at.Sections = nil
	}
	return elements, nil
}

// startRegulators has each regulator wait for its pilot to cross the line's own filters. It names
// and returns the last one on each pilot: a fault upsets every regulator after it, so only those
// in the receiving station raise an alarm.
func startRegulators(elements []plant.Element, latencyFrames int) (reporting []*servo.Loop) {
	// The first regulators average so many readings, to find their setting. Those after would hunt with them.
	settling := 128
	var sections [][]*servo.Loop
	var last []*servo.Loop
	for i, e := range elements {
		var r plant.Regulation
		if regulated, ok := e.(plant.Regulated); ok {
			r = regulated.Regulation()
		}
		if len(r.Loops) > 0 {
			for _, loop := range r.Loops {
				loop.Settling = settling
			}
			*r.BlindFrames += latencyFrames
			last, settling = r.Loops, 0
		}
		if last != nil && (r.Station || i == len(elements)-1) {
			sections, last = append(sections, last), nil
		}
	}
	for i, loops := range sections {
		for _, loop := range loops {
			if reporting = append(reporting, loop); len(sections) > 1 {
				loop.Name = fmt.Sprint(loop.Name, ".", i+1)
			}
		}
	}
	return reporting
}
