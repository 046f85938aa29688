package longlines_test

import (
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
)

func TestIdleKeysOfFurtherCallsAreWarnedOf(t *testing.T) {
	const call = "\n[[call]]\nchannel = 'call+1'\n"
	for text, want := range map[string]string{
		call + "b.balance = '600'":                                 "",
		call + "b = { balance = '600', subscriber = 'random' }":    "call.1.b.balance has no effect: in that call b.subscriber is not fixed",
		"b.termination = 'four-wire'" + call + "b.balance = '600'": "call.1.b.balance has no effect: in that call b.termination is not two-wire",
		call + "a.tail_ms = 64":                                    "call.1.a.tail_ms has no effect: in that call a.echo_control is not canceller",
		call + "a.speech_dbm0 = -20":                               "call.1.a.speech_dbm0 has no effect: in that call there is no a_file",
		call + "a.speech_dbm0 = 'off'":                             "",
		call + "a.speech_dbm0 = -20\na_file = 'builtin:a'":         "",

		// An event may give a key its effect, or set an idle one.
		call + "a.tail_ms = 64\n[[event]]\nat_s = 1\nset.'a.echo_control' = 'canceller'":        "",
		call + "a.tail_ms = 64\n[[event]]\nat_s = 1\nset.'call.1.a.echo_control' = 'canceller'": "",
		call + "[[event]]\nat_s = 1\nset.'call.1.a.tail_ms' = 64":                               "call.1.a.tail_ms has no effect: in that call a.echo_control is not canceller",

		// The scenario's own key may act in a further call alone.
		"a.tail_ms = 64" + call + "a.echo_control = 'canceller'":                    "",
		"a.tail_ms = 64" + call + "a = { echo_control = 'canceller', tail_ms = 8 }": "a.tail_ms has no effect: a.echo_control is not canceller",

		// The tail circuit is crossed twice, and its filters take 1.5 ms each way.
		call + "circuit.round_trip_ms = 200\nb.tail_circuit_ms = 10": "call.1.circuit.round_trip_ms holds for A alone: " +
			"the ends delay their echoes differently, so B's takes 177.0 ms",
	} {
		s, err := longlines.Parse([]byte("system = 'group'\n" + text))
		if err == nil {
			err = s.Validate()
		}
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		var got []string
		for _, warning := range s.Warnings() {
			got = append(got, warning.Text)
		}
		if strings.Join(got, "\n") != want {
			t.Errorf("%s\ngives %q, want %q", text, got, want)
		}
	}
}
