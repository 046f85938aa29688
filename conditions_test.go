package longlines_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
)

// offeredValue finds the key that a refusal blames, and the value that it offers.
var offeredValue = regexp.MustCompile(`((?:[ab]|circuit)\.\w+) is -?[\d.]+, but .*(?:that works is|which gives) (-?\d+(?:\.\d)?)`)

// offeredOff does the same where no number will do.
var offeredOff = regexp.MustCompile(`([ab]\.telr_db) is .*"(off)"$`)

// checkNoNearerValueWorks tries a value a little nearer to the stated one than the one that was offered.
func checkNoNearerValueWorks(t *testing.T, s longlines.Scenario, key, offeredText string) {
	t.Helper()
	const nearerBy = 0.3
	stated := *map[string]*float64{
		"a.telr_db": s.A.TELRDB, "b.telr_db": s.B.TELRDB, "circuit.round_trip_ms": s.Circuit.RoundTripMs,
	}[key]
	offered, _ := strconv.ParseFloat(offeredText, 64)
	if math.Abs(offered-stated) <= nearerBy {
		return
	}
	nearer := offered + math.Copysign(nearerBy, stated-offered)
	if errors.Join(s.Set(key, fmt.Sprint(nearer)), s.Validate()) == nil {
		t.Errorf("%s is offered for %s, but %g works:\n%s", offeredText, key, nearer, s.TOML())
	}
}

// drawConditions returns settings that often ask for what the route cannot give.
func drawConditions(random *rand.Rand) []string {
	settings := []string{fmt.Sprint("seed=", random.IntN(1000)), "a.subscriber=random", "b.subscriber=random"}
	for _, c := range []struct {
		key         string
		least, most float64
	}{
		{"a.telr_db", 0, 100}, {"b.telr_db", 0, 100}, {"a.echo_loss_db", -20, 120}, {"b.echo_loss_db", -20, 120},
		{"circuit.round_trip_ms", 0, 40}, {"circuit.loss_db", -10, 20}, {"route.go_to_return_db", 10, 70},
		{"route.extra_delay_ms", 0, 10}, {"b.tail_circuit_ms", 0, 10},
	} {
		if random.IntN(2) == 0 {
			skewed := math.Pow(random.Float64(), 2) // towards strong echoes
			settings = append(settings, fmt.Sprintf("%s=%.1f", c.key, c.least+(c.most-c.least)*skewed))
		}
	}
	return settings
}

func TestARefusedConditionNamesAValueThatWorks(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 4))
	refusals := 0
	for range 30 {
		s := longlines.Default()
		settings := drawConditions(random)
		for _, setting := range append(settings, "system=group") {
			key, value, _ := strings.Cut(setting, "=")
			if err := s.Set(key, value); err != nil {
				t.Fatal(err)
			}
		}

		// Each key may be refused once.
		taken := map[string]bool{}
		for err := s.Validate(); err != nil; err = s.Validate() {
			refusals++
			offer := offeredValue.FindStringSubmatch(err.Error())
			if offer == nil {
				offer = offeredOff.FindStringSubmatch(err.Error())
			}
			if offer == nil || taken[offer[1]] {
				t.Errorf("%s: after taking the offers for %v: %v", settings, taken, err)
				break
			}
			if offer[2] == "off" {
				clear(taken) // That end's own echo is back, which the other TELR may not survive.
			} else {
				checkNoNearerValueWorks(t, s, offer[1], offer[2])
			}
			taken[offer[1]] = true
			if errSet := s.Set(offer[1], offer[2]); errSet != nil {
				t.Errorf("%s: %v", settings, errors.Join(err, errSet))
				break
			}
		}
	}
	if refusals < 10 {
		t.Errorf("only %d were refused", refusals)
	}
}
