//go:build acceptance

package measure_test

import (
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

func TestTheGradeLCMeetsG232(t *testing.T) {
	s := plant(t, "terminal.filter=lc;seed=5")
	checks := []string{"response", "suppression", "linearity", "leak", "adjacent", "modulator"}
	if err := got(measure.Check(t.Context(), s, measure.Options{}, checks...))(t).Err(); err != nil {
		t.Error(err)
	}
}
