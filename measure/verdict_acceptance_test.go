//go:build acceptance

package measure_test

import "testing"

func TestTwoHundredSpursAreAllFound(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes half a minute")
	}
	findSpurs(t, 200)
}
