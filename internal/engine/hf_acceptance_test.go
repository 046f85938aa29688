//go:build acceptance

package engine_test

import "testing"

// Each runs for thirty times the reciprocal of its spread.
func TestHFSlowPathsAreMeasuredBack(t *testing.T) {
	hfMeasure(t, "good", 0.5, 0.1, 300)
	hfMeasure(t, "moderate", 1, 0.5, 60)
	hfMeasure(t, "poor", 2, 1, 30)
}
