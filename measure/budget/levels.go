package budget

import (
	"fmt"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// A Level is one point of a level diagram, for a tone of 1020 Hz.
type Level struct {
	Point string `json:"point"`
	// DBr is against the sending end's four-wire point. At a two-wire port it is the level of
	// the plan, as if the line matched it.
	DBr level.DBr `json:"level_dbr"`
}

// repeaterLevels returns the channel's levels on the two sides of a link's first span.
func repeaterLevels(first line.Section, hz float64) []Level {
	system := first.System
	if !system.Medium.Has(line.TraitCable) || system.Repeaters(first.LengthKm) == 0 {
		return nil
	}
	output := system.Levels.At(hz)
	return []Level{
		{fmt.Sprintf("repeater output, at %.0f kHz", hz/1000), output},
		{fmt.Sprintf("repeater input, %g km on", system.SpanKm), output - level.DBr(system.Cable.LossDB(system.SpanKm, hz))},
	}
}

// levels follows a tone from one party to the other.
func (c *circuit) levels(from, to end, driveDB float64) []Level {
	var diagram []Level
	add := func(point string, db float64) { diagram = append(diagram, Level{point, level.DBr(finite(db))}) }
	if !from.FourWire {
		add(from.name+"'s telephone", from.ratings.SendLossDB)
		add(from.name+"'s two-wire port", from.TPadDB)
	}
	add(from.name+"'s four-wire send point", 0)
	var db float64
	for i := range c.links {
		l, way := c.links[i], 0
		if from.name != "A" {
			l, way = c.links[len(c.links)-1-i], 1
		}
		for _, p := range l.repeater[way] {
			add(p.Point, float64(p.DBr)+driveDB+db)
		}
		if db -= l.lossDB; i < len(c.links)-1 {
			add(fmt.Sprint("channel station ", i+1), db)
		}
	}
	db = level.GainDB(c.gain(referenceHz))
	add(to.name+"'s four-wire receive point", db)
	if !to.FourWire {
		add(to.name+"'s two-wire port", db-to.RPadDB)
		add(to.name+"'s telephone", db-to.ratings.ReceiveLossDB)
	}
	return diagram
}
