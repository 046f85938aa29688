//go:build acceptance

package engine_test

import "testing"

func TestNineHundredAndSixtyRandomSubscribers(t *testing.T) {
	checkRandomSubscribers(t, "960", 960, 1, 0.7)
}

func TestStatedConditionsHoldOnAHundredRandomLoops(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes half a minute")
	}
	checkStatedConditions(t, 3, 103)
}
