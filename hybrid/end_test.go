package hybrid

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
	"github.com/longlines-fdm/longlines/level"
)

func TestResistiveEcho(t *testing.T) {
	c := matched()
	c.Set, c.RPadDB = z("900"), 7
	send, _ := run(must(NewEnd(c)), impulse(), nil)
	near(t, "echo loss", dBm0(impulse())-dBm0(send), 20.98, 0.005)
	near(t, "its delay", float64(slices.Index(send, slices.Max(send)))/samplesPerMs, c.Delays().EchoMs, 0)
}

func TestMatchedEndKeepsTheLevel(t *testing.T) {
	c := plant("etsi", "etsi", 0)
	send, heard := run(must(NewEnd(c)), tone(700, -10, second), tone(1900, -15, second))
	near(t, "sent", dBm0(send), -15, 0.01)
	near(t, "heard", dBm0(heard), -17, 0.01)
}

func TestFourWireIsExact(t *testing.T) {
	received, spoken := noise(1, 0, 500), noise(2, 0, 500)
	send, heard := run(must(NewEnd(Config{FourWire: true})), received, spoken)
	if !slices.Equal(send, spoken) || !slices.Equal(heard, received) {
		t.Error("the signals changed")
	}
}

func TestTonesFollowPathsAndDelays(t *testing.T) {
	for _, codec := range []Codec{Linear, ALaw, MuLaw} {
		c := plant("600", "usa", 3)
		c.Codec = codec
		for _, hz := range []float64{310, 1020, 3390} {
			x, p, d := tone(hz, -3, second/5), c.Paths(hz), c.Delays()
			echo, heard := run(must(NewEnd(c)), x, nil)
			send, _ := run(must(NewEnd(c)), nil, x)
			check := func(name string, y []float32, want complex128, delayMs float64) {
				got := phasor(y[second/10:], hz) / phasor(x[second/10:], hz) * advance(hz, delayMs)
				near(t, fmt.Sprintf("codec %d, %g Hz: error of %s", codec, hz, name), cmplx.Abs(got/want-1), 0, 0.03)
			}
			check("echo", echo, p.Echo, d.EchoMs)
			check("receive", heard, p.Receive, d.ReceiveMs)
			check("send", send, p.Send, d.SendMs)
		}
	}
}

// busy is a sequence of ends that between them use every part.
func busy() []Config {
	a, b := plant("600", "etsi", 1), plant("open", "bt", 4)
	a.Codec, a.EchoControl = ALaw, Canceller
	b.Codec, b.EchoControl, b.Handset, b.RoomNoiseDBA, b.NationalNoise = MuLaw, Suppressor, CarbonHandset, 50, 1000
	return []Config{a, b, {FourWire: true}, a}
}

func TestChunkSizeDoesNotMatter(t *testing.T) {
	outputs := func(chunk int) (send, heard []float32) {
		e := must(NewEnd(busy()[0]))
		for i, n := range []int{5000, 50, 700, 3000} { // the second change comes in mid-fade
			if err := e.Change(busy()[i]); err != nil {
				t.Fatal(err)
			}
			received, spoken := speech(1, -15, second)[:n], speech(2, -35, second)[:n]
			for lo := 0; lo < n; lo += chunk {
				r, s := received[lo:min(lo+chunk, n)], spoken[lo:min(lo+chunk, n)]
				e.Process(r, s, r, s)
			}
			send, heard = append(send, received...), append(heard, spoken...)
		}
		return send, heard
	}
	wantSend, wantHeard := outputs(second)
	for _, chunk := range []int{1, 37} {
		if send, heard := outputs(chunk); !slices.Equal(send, wantSend) || !slices.Equal(heard, wantHeard) {
			t.Errorf("chunks of %d give other samples", chunk)
		}
	}
}

func TestChangeDoesNotClick(t *testing.T) {
	// This sum of three samples is zero for a steady tone, and shows any step in it.
	const hz = 500
	click := func(y []float32) (worst float64) {
		for i := 400; i < len(y); i++ {
			worst = max(worst, math.Abs(float64(y[i]+y[i-2])-2*math.Cos(2*math.Pi*hz/second)*float64(y[i-1])))
		}
		return worst / level.Voice.Peak(0)
	}
	ends := []Config{plant("open", "etsi", 0), plant("short", "etsi", 0), {FourWire: true}, plant("600", "usa", 2)}
	x, e := tone(hz, 0, 1600), must(NewEnd(ends[0]))
	var faded, switched []float32
	for i, edges := range [][2]int{{0, 800}, {800, 850}, {850, 1100}, {1100, 1600}} {
		if err := e.Change(ends[i]); err != nil {
			t.Fatal(err)
		}
		part, _ := run(e, x[edges[0]:edges[1]], nil)
		whole, _ := run(must(NewEnd(ends[i])), x, nil)
		faded, switched = append(faded, part...), append(switched, whole[edges[0]:edges[1]]...)
	}
	if click(faded) > 0.01 || click(switched) < 0.1 {
		t.Errorf("click = %.4f, and %.4f with a plain switch", click(faded), click(switched))
	}
	if !slices.Equal(faded[1100+voiceband.FadeSamples:], switched[1100+voiceband.FadeSamples:]) {
		t.Error("the fade does not end in the new end")
	}
}

func TestProcessDoesNotAllocate(t *testing.T) {
	for _, c := range busy() {
		e, x, y := must(NewEnd(c)), noise(1, -15, 200), make([]float32, 200)
		if n := testing.AllocsPerRun(5, func() { e.Process(y, y, x, x) }); n != 0 {
			t.Errorf("%g allocations", n)
		}
	}
}

func TestWildSamplesLeaveNoTrace(t *testing.T) {
	c := echoing(Canceller)
	e := converged(c, 1)
	wild := []float32{float32(math.NaN()), float32(math.Inf(1)), math.MaxFloat32, -math.MaxFloat32, 1e-44}
	run(e, wild, wild)
	send, heard := run(e, make([]float32, second), nil)
	if slices.ContainsFunc(slices.Concat(send[maxTaps:], heard[maxTaps:]), func(v float32) bool { return v != 0 }) {
		t.Error("the end does not fall silent")
	}
	run(e, speech(2, -16, 3*second), nil)
	if got := enhancementDB(e, c, speech(3, -16, second)); !(got > 30) {
		t.Errorf("enhancement afterwards = %.1f dB", got)
	}
}

func TestBadConfigs(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"R pad of NaN":      func(c *Config) { c.RPadDB = math.NaN() },
		"T pad of -1000":    func(c *Config) { c.TPadDB = -1000 },
		"SLR offset of +In": func(c *Config) { c.SLROffsetDB = math.Inf(1) },
		"balance impedance": func(c *Config) { c.Balance = Impedance{} },
		"handset 3":         func(c *Config) { c.Handset = 3 },
		"room noise of NaN": func(c *Config) { c.RoomNoiseDBA = math.NaN() },
		"national noise":    func(c *Config) { c.NationalNoise = -1 },
		"2000 taps":         func(c *Config) { c.EchoPath = make([]float64, 2001) },
		"a tap beyond":      func(c *Config) { c.EchoPath = []float64{math.NaN()} },
		"codec 7":           func(c *Config) { c.Codec = 7 },
		"echo control -1":   func(c *Config) { c.EchoControl = -1 },
	} {
		c := matched()
		spoil(&c)
		_, err := NewEnd(c)
		for _, err := range []error{err, must(NewEnd(matched())).Change(c)} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("error %v, want one with %q", err, want)
			}
		}
	}
	if must(ParseCodec("ulaw")) != MuLaw || must(ParseEchoControl("Canceller")) != Canceller {
		t.Error("names are misread")
	}
	if _, err := ParseCodec("gsm"); err == nil || !strings.Contains(err.Error(), "alaw") {
		t.Errorf("error %v, want one that lists the codecs", err)
	}
}
