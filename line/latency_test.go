package line_test

import (
	"testing"

	"github.com/longlines-fdm/longlines/line"
)

func TestLatencyIsKnownWithoutBuildingTheLine(t *testing.T) {
	for _, name := range []string{"group", "300", "g322-2", "g325-1", "g326-c1", "g311-a", "g371-120", "g423-60a", "g451", "g473"} {
		system := must(line.LookupSystem(name))
		for _, model := range []line.Model{line.Ideal, line.Lumped, line.Exact} {
			config := line.Config{Model: model, Plan: must(system.Plan()), Sections: []line.Section{
				{System: system, LengthKm: 900, Station: true}, {System: system}, {System: system, LengthKm: 130},
			}}
			built := must(line.New(config, line.NominalConditions())).LatencyFrames()
			if direct := must(config.LatencyFrames()); direct != built {
				t.Errorf("%s, %s: %d frames, but the line has %d", name, model, direct, built)
			}
		}
	}
}
