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

// spanLevels returns the nominal levels, at a frequency of the line, on the two sides of a section's first span. It
// returns nil if the section has no cable with repeaters.
func spanLevels(section line.Section, lineHz float64) []Level {
	system := section.System
	if !system.Medium.Has(line.TraitCable) || system.Repeaters(section.LengthKm) == 0 {
		return nil
	}
	output := system.Levels.At(lineHz)
	input := output - level.DBr(system.Cable.LossDB(system.SpanKm, lineHz))
	return []Level{
		{Point: fmt.Sprintf("repeater output, at %.0f kHz", lineHz/1000), DBr: output},
		{Point: fmt.Sprintf("repeater input, %g km on", system.SpanKm), DBr: input},
	}
}

// levelDiagram follows a tone from one party's telephone to the other's. The repeaters work driveDB above their nominal
// levels.
func (c *circuit) levelDiagram(from, to end, driveDB float64) []Level {
	var diagram []Level
	add := func(point string, dBr float64) {
		diagram = append(diagram, Level{Point: point, DBr: level.DBr(clampDB(dBr))})
	}

	if !from.FourWire {
		add(from.name+"'s telephone", from.ratings.SendLossDB)
		add(from.name+"'s two-wire port", from.TPadDB)
	}
	add(from.name+"'s four-wire send point", 0)

	var linkInputDBr float64
	for i, link := range inOrder(from.sends, c.links) {
		for _, point := range link.firstSpan[from.sends] {
			add(point.Point, float64(point.DBr)+driveDB+linkInputDBr)
		}
		linkInputDBr -= link.lossDB
		if i < len(c.links)-1 {
			add(fmt.Sprint("channel station ", i+1), linkInputDBr)
		}
	}

	receiveDBr := c.referenceGainDB()
	add(to.name+"'s four-wire receive point", receiveDBr)
	if !to.FourWire {
		add(to.name+"'s two-wire port", receiveDBr-to.RPadDB)
		add(to.name+"'s telephone", receiveDBr-to.ratings.ReceiveLossDB)
	}
	return diagram
}
