package spelling

import "testing"

func TestEditDistanceOfKnownPairs(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want int
	}{
		{"", "", 0}, {"", "abc", 3}, {"same", "same", 0}, {"ab", "ba", 2}, {"flaw", "lawn", 2},
		{"kitten", "sitting", 3}, {"saturday", "sunday", 3}, {"intention", "execution", 5},
	} {
		forward, backward := editDistance(c.a, c.b), editDistance(c.b, c.a)
		if forward != c.want || backward != c.want {
			t.Errorf("%q and %q are %d and %d edits apart, want %d", c.a, c.b, forward, backward, c.want)
		}
	}
}

func TestNearest(t *testing.T) {
	names := []string{"seed", "speed", "system", "route.length_km", "level_dbm0_at_line", "length"}
	for word, want := range map[string]string{
		"sytsem":       "system",
		"SYSTEM":       "system",
		"sped":         "seed",               // The first of two that are as near.
		"length_km":    "route.length_km",    // Its table is left out.
		"level":        "level_dbm0_at_line", // Its unit is left out.
		"route.length": "route.length_km",
	} {
		if got := Nearest(word, names); got != want {
			t.Errorf("the nearest to %q is %q, want %q", word, got, want)
		}
	}
	if got := Nearest("word", nil); got != "" {
		t.Errorf("the nearest of no names is %q", got)
	}
}
