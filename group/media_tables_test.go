package group_test

import (
	"testing"

	"github.com/longlines-fdm/longlines/group"
)

// A mediumPlan is one direction of a plan as its Recommendation has it, in kilohertz: where a
// tone of 1 kHz lies in the first and in the last channel, and the line pilots from the main one.
type mediumPlan struct {
	name        string
	back        bool
	channels    int
	first, last float64
	pilots      []float64
}

func mediumPlans() []mediumPlan {
	type kHz = []float64
	const aToB, bToA = false, true
	return []mediumPlan{
		{"g322-12", aToB, 12, 13, 57, kHz{60}},
		{"g322-12-b", aToB, 12, 13, 57, kHz{56, 16}},
		{"g322-24", aToB, 24, 13, 63, kHz{60, 112}},
		{"g322-24-b", aToB, 24, 13, 63, kHz{104, 16, 64}},
		{"g322-36", aToB, 36, 13, 111, kHz{60, 160}},
		{"g322-36-b", aToB, 36, 13, 111, kHz{152, 16, 64}},
		{"g322-1", aToB, 48, 13, 159, kHz{60, 208}},
		{"g322-1-b", aToB, 48, 13, 159, kHz{200, 16, 112}},
		{"g322-1bis", aToB, 48, 203, 15, kHz{60, 208}},
		{"g322-1bis-b", aToB, 48, 203, 15, kHz{200, 16, 112}},
		{"g322-2", aToB, 60, 251, 15, kHz{60, 256}},
		{"g322-2-b", aToB, 60, 251, 15, kHz{248, 16, 112}},
		{"g322-2bis", aToB, 60, 13, 207, kHz{60, 256}},
		{"g322-2bis-b", aToB, 60, 13, 207, kHz{248, 16, 112}},
		{"g322-3", aToB, 120, 251, 549, kHz{60, 556}},
		{"g322-3bis", aToB, 120, 13, 549, kHz{60, 556}},
		{"g322-4", aToB, 120, 299, 549, kHz{60, 556}},
		{"g323", aToB, 60, 251, 15, kHz{248, 16, 112}},

		{"g371-120", aToB, 120, 299, 549, kHz{556}},
		{"g371-300", aToB, 300, 299, 1063, kHz{1364}},
		{"g371-480", aToB, 480, 299, 1807, kHz{2108}},
		{"g235-group", aToB, 16, 105.85, 62.15, nil},
		{"g235", aToB, 160, 297.85, 549.85, kHz{556}},

		{"g423-24a", aToB, 24, 13, 63, kHz{60}},
		{"g423-24b", aToB, 24, 7, 63, kHz{60}},
		{"g423-24c", aToB, 24, 13, 75, kHz{60}},
		{"g423-60a", aToB, 60, 251, 15, kHz{60}},
		{"g423-60b", aToB, 60, 299, 63, kHz{60}},
		{"g423-120a", aToB, 120, 251, 549, kHz{60}},
		{"g423-120b", aToB, 120, 299, 549, kHz{60}},
		{"g423-600a", aToB, 600, 299, 2303, kHz{2604}},
		{"g423-600b", aToB, 600, 65, 2657, kHz{2792}},
		{"g423-1260a", aToB, 1260, 299, 5633, kHz{5680}},
		{"g423-1260b", aToB, 1260, 299, 5327, kHz{5608}},
		{"g423-1260c", aToB, 1200, 555, 5327, kHz{5608}},
		{"g423-1800a", aToB, 1800, 313, 7967, kHz{8248}},
		{"g423-1800b", aToB, 1800, 313, 7883, kHz{8248}},
		{"g423-1800c", aToB, 1800, 555, 7967, kHz{8248}},
		{"g451", aToB, 1, 17, 17, nil},
		{"g473", aToB, 1, 17, 17, nil},

		{"g325-1", aToB, 12, 13, 57, kHz{60}}, {"g325-1", bToA, 12, 119, 75, kHz{72}},
		{"g325-2", aToB, 12, 7, 51, kHz{54}}, {"g325-2", bToA, 12, 107, 63, kHz{60}},
		{"g311-a", aToB, 12, 139, 95, kHz{143, 92}}, {"g311-a", bToA, 12, 37, 81, kHz{80, 40}},
		{"g311-b", aToB, 12, 96, 140, kHz{143, 92}}, {"g311-b", bToA, 12, 83, 39, kHz{80, 40}},
		{"g311-c", aToB, 12, 94, 138, kHz{143, 92}}, {"g311-c", bToA, 12, 37, 81, kHz{80, 40}},
		{"g311-d", aToB, 12, 141, 97, kHz{143, 92}}, {"g311-d", bToA, 12, 83, 39, kHz{80, 40}},
		{"g361-1", aToB, 3, 5, 13, kHz{16.11}}, {"g361-1", bToA, 3, 19, 27, kHz{31.11}},
		{"g361-2", aToB, 3, 5, 13, kHz{16.11}}, {"g361-2", bToA, 3, 21, 29, kHz{31.11}},
		{"g361-3", aToB, 3, 5, 13, kHz{16.11}}, {"g361-3", bToA, 3, 20, 28, kHz{31.11}},
		{"g361-4", aToB, 3, 5, 13, kHz{16.11}}, {"g361-4", bToA, 3, 22, 30, kHz{31.11}},
	}
}

func forEachMediumPlan(t *testing.T, test func(t *testing.T, plan *group.Plan, table mediumPlan)) {
	t.Helper()
	for _, table := range mediumPlans() {
		name, plan := table.name, builtInPlan(t, table.name)
		if table.back {
			name, plan = name+" from B to A", plan.Return()
		}
		t.Run(name, func(t *testing.T) { test(t, plan, table) })
	}
}
