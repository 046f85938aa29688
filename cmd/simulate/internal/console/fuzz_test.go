package console

import (
	"encoding/json"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

// FuzzRequest holds that whatever a page asks, the call stays valid and can still be described to it.
func FuzzRequest(f *testing.F) {
	for _, seed := range []string{
		`{"rate_hz": 44100}`, `{"load": "test"}`, `{"buffering_ms": 1e308}`, `{"view": {"low_hz": 6e4, "high_hz": 1e9}}`,
		`{"set": {"system": "supergroup", "b.balance": "270+(750||150n)", "route.length_km": "NaN"}}`,
		`{"set": {"system": "g451", "faults.fade_db": "30"}}`, `{"set": {"system": "g361-2", "route.weather": "iced"}}`,
		`{"set": {"a.set": "open", "route.crosstalk_db": "off"}}`,
		`{"load": "test", "edits": {"system": "300", "route.layout": "g215"}, "restart": true}`,
		`{"monitor": {"ear": "b", "voice": "recorded", "solo": "noise,echo", "mute": "thermal", "tune_hz": 84000, "lower_sideband": true}}`,
		`{"monitor": {"ear": "both", "voice": "microphone", "channel": 12, "ideal": true, "volume_db": -60}}`, `null`, `[`,
		`{"monitor_changes": {"speaker": "b", "channel": 1.5, "ear": null}, "restart": true, "at_s": 1e6}`,
	} {
		f.Add([]byte(seed))
	}
	s, err := longlines.Parse([]byte(smallCall))
	must(f, err)
	programme, err := live.NewProgramme(s, nil)
	must(f, err)
	f.Fuzz(func(t *testing.T, message []byte) {
		var r request
		if json.Unmarshal(message, &r) != nil {
			return
		}
		c := &session{server: &server{controls: controls(), programmes: map[string]*live.Programme{"test": programme}}}
		var err error
		c.engine, err = live.New(programme, live.Monitor{Ear: live.EarA, Voice: live.Recorded}, live.Options{Threads: 1})
		must(t, err)
		defer c.engine.Close()
		if r.RateHz != 0 {
			_, _ = live.NewConverter(c.engine, r.RateHz) // a refusal is as good as a converter
		}
		_ = c.apply(r)
		now, linePlan, err := c.describeSettings()
		must(t, err)
		_, err = json.Marshal(update{Settings: now, Plan: describePlan(linePlan), Status: new(c.engine.Readings())})
		must(t, err)
	})
}
