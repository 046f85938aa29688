package smoothing

import "testing"

func TestAStepRisesWithoutACornerAndEndsExactly(t *testing.T) {
	p := New(0)
	p.Target = 1
	previous := p.Next()
	if previous <= 0 || previous > 0.005 {
		t.Errorf("the first step is %g, want a start with almost no slope", previous)
	}
	for step := 2; step <= 400; step++ {
		value := p.Next()
		if value < previous || value > 1 {
			t.Fatalf("step %d goes from %g to %g", step, previous, value)
		}
		if step == 100 && value < 0.98 {
			t.Errorf("after 100 steps the value is %g", value)
		}
		previous = value
	}
	if previous != 1 {
		t.Errorf("it ends at %g, want exactly 1", previous)
	}
}
